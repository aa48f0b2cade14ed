title: An opening price far from the last close needs a recent trade near it
settings:
  clock: {schedule: nasdaq, start: 2019-09-03 09:20:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}, {symbol: ZWZZT, previous_close: 10.00}]
ports: {trader: any}
steps:
  - enter: X sell 100 11.20
  - enter: Y buy 100 11.20
    messages: [Y accepted, X executed 100, Y executed 100]
  - enter: A buy 100 11.50 opening_cross ioc
  - enter: B sell 100 11.50 opening_cross ioc
  - enter: C buy 100 11.50 opening_cross ioc symbol=ZWZZT
  - enter: D sell 100 11.50 opening_cross ioc symbol=ZWZZT
  - clock: 09:30:00
    messages: [A executed 100 11.50, B executed 100 11.50, C canceled 100, D canceled 100]
    history: C canceled 4752(d)(2)(F)
