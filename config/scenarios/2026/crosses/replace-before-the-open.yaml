title: OUCH and FLITE reject the replace of a locked-in order, which stays as it was
settings: {rulebook: 2026, clock: {schedule: nasdaq, start: 2026-12-18 09:24:00}}
ports: {trader: fixed}
steps:
  - enter: A buy 300 10.00 opening_cross
  - enter: S sell 100 10.00 opening_cross ioc
  - enter: Ask sell 100 10.05
  - clock: 09:25:00
  - replace: A by B buy 400 9.99 opening_cross
    messages: refused
  - clock: 09:30:00
    messages: [A executed 100 10.00, S executed 100 10.00]
  - cancel: A
    messages: A canceled 200
