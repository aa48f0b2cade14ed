title: Shares that never left the book keep their place when others return in a halt
ports: {m: rash}
settings: {venues: [{mic: ARCX, latency_ms: 1000}, {mic: BATS}]}
steps:
  - away: 10.00 x 10.10
    messages: any
  - enter: A buy 300 10.05 route=STGY
    messages: any
  - enter: B buy 100 10.05
    messages: any
  - away: 10.00 x 10.05
    messages: any
  - halt: ZVZZT
    messages: any
  - clock: 2s
    messages: any
  - resume: ZVZZT
    messages: any
  - clock: 2s
    messages: any
    book: [A buy 200 10.05, B buy 100 10.05]
