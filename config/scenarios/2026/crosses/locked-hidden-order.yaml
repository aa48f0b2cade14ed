title: A locked hidden order that fills in part brings the cross to its own price
mirror: 10.00
settings: {rulebook: 2026, clock: {schedule: nasdaq, start: 2026-12-18 09:27:00}}
ports: {trader: [ouch50, fix]}
steps:
  - enter: H sell 300 10.02 non_displayed
  - enter: P buy 100 10.02 post_only
  - enter: M buy 100 market_peg opening_cross ioc
  - clock: 09:30:00
    messages: [H executed 100 10.02, M executed 100 10.02]
