title: The pre-market and Reserve Size have liquidity flags of their own
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: "2026-12-01 08:00:00"}
ports: {trader: [rash, fix]}
steps:
  - enter: A sell 300 11.00 system_hours max_floor=100
  - enter: B buy 300 11.00 system_hours
    messages:
      - B accepted
      - A executed 100 11.00 code=2
      - B executed 100 11.00 code=3
      - A executed 200 11.00 code=u
      - B executed 200 11.00 code=3
