title: What is left of a RASH or FIX Limit On Close Order goes on to the Extended Trading Close
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: 2026-12-18 15:49:00}
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports: {trader: [rash, fix], other: ouch50}
steps:
  - enter: A buy 400 10.00 closing_cross ioc
  - enter: Low buy 100 9.99 closing_cross ioc
  - enter: O buy 100 10.00 closing_cross ioc
    port: other
  - enter: S sell 100 10.00 closing_cross ioc
    port: other
  - clock: 16:00:00
    messages: [A executed 100 10.00 code=C, Low canceled, S executed 100 10.00, O canceled]
  - enter: B sell 100 10.00 extended_trading_close
    port: other
    messages: [B accepted, A executed 100 10.00 code=i, B executed 100 10.00 code=i]
  - replace: A by C buy 500 10.00 closing_cross ioc
    refused_on: rash
  - enter: D sell 100 10.00 extended_trading_close
    port: other
    messages: [D accepted, C executed 100 10.00 code=i, D executed 100 10.00 code=i]
  - cancel: C
