title: A halted symbol reopens only once its price is within the collars
settings: {rulebook: 2026, symbols: [{symbol: ZVZZT, previous_close: 20.00}]}
ports: {trader: ouch50}
steps:
  - halt: ZVZZT
  - enter: A buy 100 27.00
  - enter: B sell 100 27.00
  - resume: ZVZZT 5m
    market: [quoting T3, collars 18.00 22.00]
  - clock: 5m
    market: collars 16.00 24.00
  - clock: 5m
    market: collars 12.00 28.00
  - clock: 1s
    messages: [A executed 100 27.00, B executed 100 27.00]
