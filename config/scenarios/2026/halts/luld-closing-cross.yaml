title: A pause from 15:50 ends in the Closing Cross - 4754(b)(6)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:49:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch50, fix]}
steps:
  - reference_price: ZVZZT 10.00
  - enter: A buy 100 market_peg closing_cross ioc
  - clock: 15:51:00
  - pause: ZVZZT up
  - enter: B sell 200 11.20 system_hours
  - clock: 15:59:59
    note: Five minutes have passed, but it stays paused.
    messages: nothing
  - clock: 16:00:00
    messages: [A executed 100 11.20, B executed 100 11.20]
    book: B sell 100 11.20
