title: From 09:28 a cancel of an on-open order waits for the cross, and a partial one is refused
mirror: 11.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {trader: [ouch42, flite-fix]}
steps:
  - enter: A buy 300 11.00 opening_cross ioc
  - enter: S sell 100 11.00 opening_cross ioc
  - clock: 09:28:00
  - cancel: A 100
    messages: cancel_rejected
  - cancel: A
    messages: cancel_pending
  - clock: 09:30:00
    messages: [A executed 100 11.00, S executed 100 11.00, A canceled 200]
