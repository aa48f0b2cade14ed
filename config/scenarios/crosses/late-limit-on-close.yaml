title: From 15:55 to 15:58 a Limit On Close Order is held to the first reference price
mirror: 20.02
settings: {clock: {schedule: nasdaq, start: 2019-09-03 15:54:00}}
ports: {trader: any}
steps:
  - enter: Bid buy 100 20.00 system_hours
  - enter: Ask sell 100 20.04 system_hours
  - enter: S sell 100 market_peg closing_cross ioc
  - clock: 15:55:00
    market: imbalance closing reference=20.02
  - clock: 15:56:00
  - enter: A buy 300 20.10 closing_cross ioc
    note: At its own limit it would take the offer at 20.04 too.
  - enter: B buy 100 20.01 closing_cross ioc
  - clock: 15:58:00
  - enter: C buy 100 20.02 closing_cross ioc
    messages: rejected
  - clock: 16:00:00
    messages: [S executed 100 20.02, A executed 100 20.02, A canceled 200, B canceled 100]
