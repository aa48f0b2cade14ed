title: A LSTY order routes to a locking quote, but not in the last two minutes
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: "2026-12-01 15:57:00"}
ports: {trader: [rash, fix]}
steps:
  - enter: A buy 200 11.00 route=LSTY
  - away: 10.90 x 11.00 ask_size=100
    messages: [A executed 100 11.00 code=X]
  - clock: "15:58:00"
  - away: 10.90 x 11.00 ask_size=100
    messages: []
