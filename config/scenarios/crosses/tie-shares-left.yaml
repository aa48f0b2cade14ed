title: With the imbalance tied too, the limit at which shares are left wins
mirror: 10.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {trader: any}
steps:
  - enter: A buy 700 10.03 opening_cross ioc
  - enter: S sell 500 10.01 opening_cross ioc
  - clock: 09:30:00
    messages: [A executed 500 10.03, S executed 500 10.03, A canceled 200]
