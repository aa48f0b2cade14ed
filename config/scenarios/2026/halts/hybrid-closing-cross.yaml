title: A quoting period that reaches 15:50 ends in the Closing Cross, within bounds
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:48:00}
  symbols: [{symbol: ZVZZT, previous_close: 20.00}]
ports: {trader: ouch50}
steps:
  - halt: ZVZZT
  - enter: A buy 200 market_peg closing_cross ioc
  - enter: B sell 100 21.00
  - resume: ZVZZT 5m
  - clock: 16:00:00
    note: Buyers are left over, so it crosses at the upper collar of 22.00 plus 10% of 20.00.
    messages: [A executed 100 24.00, B executed 100 24.00, A canceled 100]
