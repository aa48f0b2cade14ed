title: From 09:25 the cancel of a Market Hours Order waits for the open - 4752(a)(10)
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 09:24:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [ouch42, ouch50, flite, flite-fix, fix]}
steps:
  - enter: A buy 300 10.00 opening_cross
  - enter: S sell 100 10.00 opening_cross ioc
  - clock: 09:25:00
  - cancel: A
    messages: cancel_pending
  - clock: 09:30:00
    messages: [A executed 100 10.00, S executed 100 10.00, A canceled 200]
    book: empty
