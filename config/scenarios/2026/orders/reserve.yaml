title: Reserve Size trades in full on entry, and refills below a round lot
settings: {rulebook: 2026}
ports: {trader: [rash, fix]}
steps:
  - enter: A sell 3050 11.00
  - enter: B buy 3200 11.00 max_floor=200
    messages: [B accepted, A executed 3050, B executed 3050]
    book: B buy 150 11.00
  - cancel: B
  - enter: C buy 3200 11.00 max_floor=200
  - enter: D sell 150 11.00
    messages: [D accepted, C executed 150, D executed 150]
    book: [C buy 50 11.00, C buy 200 11.00, C buy 2800 11.00 hidden]
