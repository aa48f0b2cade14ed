title: Until 09:29:30 a Limit On Open Order is taken, and held to its reference prices
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 09:29:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch50, fix]}
steps:
  - enter: Ask sell 100 10.05
  - enter: A buy 100 10.20 opening_cross ioc
    note: It is repriced to the previous close, so it will not reach the offer.
  - clock: 09:29:30
  - enter: B buy 100 10.00 opening_cross ioc
    messages: rejected
  - clock: 09:30:00
    messages: A canceled 100
