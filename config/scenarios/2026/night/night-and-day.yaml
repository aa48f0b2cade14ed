title: A night, the day that follows it, and the start of the next night
settings:
  rulebook: 2026
  night_session: {enabled: true}
  clock: {schedule: nasdaq, start: 2026-12-06 20:59:00}
  symbols: [{symbol: ZVZZT, previous_close: 20.00}]
ports:
  night: {protocol: [ouch50, fix], night: true}
  day: {protocol: [ouch50, fix]}
steps:
  - clock: 2026-12-06 21:00:00
    market: phase night
  - {port: night, enter: A buy 300 20.00}
  - port: night
    enter: B sell 100 20.00
    messages: [B accepted, A executed 100 20.00, B executed 100 20.00]
  - note: The bands are 16.00 and 24.00.
    port: night
    enter: C sell 100 24.01
    messages: C rejected
  - port: day
    enter: D sell 100 20.00
    messages: D rejected
  - clock: 2026-12-07 04:00:00
    market: [phase closed, phase pre_market]
    messages: A canceled 200
  - {port: day, enter: E buy 200 20.50 system_hours}
  - clock: 2026-12-07 17:00:00
  - port: day
    enter: F sell 100 20.50 system_hours
    messages: [F accepted, E executed 100 20.50, F executed 100 20.50]
  - clock: 2026-12-07 20:00:00
    messages: E canceled 100
  - clock: 2026-12-07 21:00:00
  - note: The evening's sale at 20.50 has raised the upper band to 24.60.
    port: night
    enter: G sell 100 24.60
    book: G sell 100 24.60
