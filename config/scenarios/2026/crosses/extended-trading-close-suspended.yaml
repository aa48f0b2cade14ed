title: The Extended Trading Close waits while the market is away from the close - 4755(b)(3)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:54:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch50, rash, fix]}
steps:
  - enter: X buy 100 10.00 closing_cross ioc
  - enter: Y sell 100 10.00 closing_cross ioc
  - clock: 16:00:00
    messages: [X executed 100 10.00 code=C, Y executed 100 10.00 code=C]
  - enter: Bid buy 100 10.01 system_hours
  - enter: A buy 200 10.00 extended_trading_close
  - enter: B sell 100 10.00 extended_trading_close
  - cancel: Bid
    messages: [Bid canceled, A executed 100 10.00, B executed 100 10.00]
  - away: 10.06 x 10.10
    note: This bid is more than 0.5% above the close.
  - enter: C sell 100 10.00 extended_trading_close
  - away: 10.05 x 10.10
    messages: [A executed 100 10.00, C executed 100 10.00]
