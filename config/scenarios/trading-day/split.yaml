title: A 3-for-2 split rounds a bid down and an offer up, and cancels an odd lot
settings:
  clock: {schedule: nasdaq, start: 2019-09-03 17:00:00}
  symbols: [ZVZZT, ZWZZT]
ports: {trader: {protocol: managed, adjust_for_corporate_actions: true}}
steps:
  - enter: A buy 250 20.00 gtc_system_hours
  - enter: B buy 50 20.00 gtc_system_hours
  - enter: C sell 250 20.00 gtc_system_hours symbol=ZWZZT
  - corporate_action: ZVZZT split=3:2
  - corporate_action: ZWZZT split=3:2
  - clock: 2019-09-04 04:00:00
    messages: any
    history: B canceled 4761(b)
    book: A buy 375 13.33
  - symbol: ZWZZT
    book: C sell 375 13.34
