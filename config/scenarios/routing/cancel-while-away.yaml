title: A cancel waits for shares that are at another market
settings:
  venues: [{mic: ARCX, latency_ms: 2}]
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 10.90 x 11.02
  - enter: A buy 300 11.02 route=SCAN
    book: empty
  - cancel: A
    messages: any
    note: FIX answers Pending Cancel. RASH has no such message.
    history: A request_pending
  - clock: 2ms
    messages: [A executed 100 11.02, A canceled 200]
    book: empty
