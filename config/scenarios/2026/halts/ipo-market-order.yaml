title: An IPO takes market orders before the open - 4120(b)(4)(C)(i)
settings: {rulebook: 2026, clock: {schedule: nasdaq, start: 2026-12-18 08:00:00}}
ports: {trader: [rash, fix]}
steps:
  - ipo: ZVZZT 20.00 wait_s=7200
  - enter: A buy 100 market_peg
  - enter: I buy 100 market_peg ioc
  - enter: B sell 300 21.00
  - clock: 10:10:00
    messages: nothing
  - release_ipo: ZVZZT
    messages: [A executed 100 21.00, B executed 100 21.00, I executed 100 21.00, B executed 100 21.00]
