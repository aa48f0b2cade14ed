title: From 15:50 the cancel of an on-close order waits for the cross
settings: {rulebook: 2026, clock: {schedule: nasdaq, start: 2026-12-18 15:49:00}}
ports: {trader: [ouch42, ouch50]}
steps:
  - enter: M sell 200 market_peg closing_cross ioc
  - enter: Bid buy 200 10.00
  - clock: 15:50:00
  - cancel: M
    messages: cancel_pending
