title: On the day after Thanksgiving the close is at 13:00, and its cut-offs move with it
mirror: 11.00
settings: {clock: {schedule: nasdaq, start: 2019-11-29 12:54:59}}
ports: {trader: any}
steps:
  - enter: A buy 100 market_peg closing_cross ioc
  - enter: B sell 100 11.00
  - clock: 12:55:00
  - enter: C buy 100 market_peg closing_cross ioc
    messages: rejected
  - clock: 13:00:00
    messages: [A executed 100 11.00, B executed 100 11.00]
    market: [phase post_market, crossed closing 100 11.00]
  - clock: 17:00:00
    market: phase closed
