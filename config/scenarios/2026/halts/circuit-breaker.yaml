title: A circuit breaker is 15 minutes of quoting, and widens only the pressed collar - 4121(d)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 10:00:00}
  symbols: [{symbol: ZVZZT, previous_close: 20.00}]
ports: {trader: [ouch50, fix]}
steps:
  - circuit_breaker: 1
    market: [circuit_breaker 1, halted MWC1, quoting MWCQ, collars 19.00 21.00]
  - enter: A buy 100 18.50
  - enter: B sell 100 18.50
  - clock: 15m
    market: collars 18.00 21.00
  - clock: 299s
    messages: nothing
  - clock: 1s
    messages: [A executed 100 18.50 code=K, B executed 100 18.50 code=K]
