title: A replaced ETC Order goes behind the others - 4702(b)(17)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:54:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch42, ouch50, flite, flite-fix, fix]}
steps:
  - enter: X buy 100 10.00 closing_cross ioc
  - enter: Y sell 100 10.00 closing_cross ioc
  - clock: 16:00:00
    messages: [X executed 100 10.00 code=C, Y executed 100 10.00 code=C]
  - enter: A buy 100 10.00 extended_trading_close
  - enter: B buy 100 10.00 extended_trading_close
  - replace: A by C buy 200 10.00 extended_trading_close
  - enter: S sell 200 10.00 extended_trading_close
    messages: [S accepted, B executed 100 10.00, S executed 100 10.00, C executed 100 10.00, S executed 100 10.00]
  - clock: 16:05:00
    messages: C canceled 100
