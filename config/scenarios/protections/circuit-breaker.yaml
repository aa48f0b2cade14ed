title: A level 1 circuit breaker halts the market for 15 minutes, and level 3 for the day
mirror: 11.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 15:00:00}}
ports: {trader: any}
steps:
  - circuit_breaker: 1
    market: [circuit_breaker 1, halted MWC1]
  - enter: A buy 100 11.00
  - enter: B sell 100 11.00
  - clock: 15m
    messages: [A executed 100 11.00, B executed 100 11.00]
    market: [crossed halt 100 11.00, trading]
  - clock: 15:25:00
  - circuit_breaker: 2
    note: From 15:25 only level 3 halts.
    market: circuit_breaker 2
  - circuit_breaker: 3
    market: [circuit_breaker 3, halted MWC3]
  - clock: 20:00:00
    market: [phase post_market, crossed closing 0, phase closed]
