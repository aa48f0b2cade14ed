title: For five minutes, ETC Orders match in time order at the closing price - 4755
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:54:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch42, ouch50, flite, flite-fix, rash, fix]}
steps:
  - enter: Early buy 100 10.00 extended_trading_close
    messages: rejected
  - enter: X buy 100 10.00 closing_cross ioc
  - enter: Y sell 100 10.00 closing_cross ioc
  - clock: 16:00:00
    messages: [X executed 100 10.00 code=C, Y executed 100 10.00 code=C]
  - enter: A buy 300 10.00 extended_trading_close
  - enter: B buy 200 10.05 extended_trading_close
    note: A higher limit gains it nothing.
  - enter: C sell 100 10.00 extended_trading_close
    messages: [C accepted, A executed 100 10.00 code=i, C executed 100 10.00 code=i]
  - cancel: A
    messages: A canceled 200
  - enter: E sell 100 10.00 extended_trading_close
    messages: [E accepted, B executed 100 10.00 code=i, E executed 100 10.00 code=i]
  - enter: Book sell 100 10.00 system_hours
    note: The continuous book does not trade with it.
    book: Book sell 100 10.00
  - clock: 16:05:00
    messages: B canceled 100
  - enter: Late buy 100 10.00 extended_trading_close
    messages: rejected
