title: With all else tied, the price nearest the middle of Nasdaq's quote wins
mirror: 10.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {trader: any}
steps:
  - enter: Bid buy 100 9.98
  - enter: Ask sell 100 10.06
  - enter: A buy 500 10.05 opening_cross ioc
  - enter: S sell 500 10.00 opening_cross ioc
  - clock: 09:30:00
    messages: [A executed 500 10.02, S executed 500 10.02]
