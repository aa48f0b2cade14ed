title: A Post-Only ISO that steps back from a displayed order does not open its limit price
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {other: any, sweeper: any}
steps:
  - away: 10.90 x 11.00
  - enter: A sell 100 11.00
  - enter: B buy 100 11.00 post_only iso
    port: sweeper
    book: [B buy 100 10.99, A sell 100 11.00]
  - cancel: B
  - cancel: A
  - enter: C buy 100 11.00
    note: The other market's quote still counts, so C slides.
    book: C buy 100 11.00 displayed=10.99
