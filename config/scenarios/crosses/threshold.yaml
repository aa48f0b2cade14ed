title: A cross prints no further from Nasdaq's quote than 10% of its midpoint
settings: {clock: {schedule: nasdaq, start: 2019-09-03 15:54:00}}
ports: {trader: any}
steps:
  - enter: Bid buy 100 20.00 system_hours
  - enter: Ask sell 100 20.02 system_hours
  - enter: M buy 300 market_peg closing_cross ioc
  - enter: A sell 100 22.02 closing_cross ioc
  - enter: B sell 100 22.03 closing_cross ioc
  - clock: 16:00:00
    note: All 300 would trade at 22.03, but the range is 17.999 to 22.021.
    messages: any
    market: [phase post_market, crossed closing 200 22.02]
    history: [M canceled 4754(b), B canceled 4754(b)]
