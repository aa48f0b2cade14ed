title: Of the prices at which most shares trade, the one with the least imbalance wins
mirror: 10.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {trader: any}
steps:
  - enter: A buy 500 10.02 opening_cross ioc
  - enter: B buy 200 10.01 opening_cross ioc
  - enter: S sell 500 10.01 opening_cross ioc
  - clock: 09:30:00
    messages: [A executed 500 10.02, S executed 500 10.02, B canceled 200]
