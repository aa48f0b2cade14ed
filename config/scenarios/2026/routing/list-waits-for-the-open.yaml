title: A LIST order that comes before the open waits for the Opening Cross
settings:
  rulebook: 2026
  clock: {schedule: nasdaq, start: "2026-12-01 09:00:00"}
ports: {trader: [rash, fix]}
steps:
  - enter: S sell 100 11.00 system_hours
  - enter: A buy 100 11.00 system_hours route=LIST
    messages: [A accepted]
  - clock: "09:30:01"
    messages: [S executed 100 11.00 code=O, A executed 100 11.00 code=O]
