title: A dividend of $0.123 takes 13 cents off a good-till-canceled bid, or 15 in the Tick Size Pilot
settings:
  clock: {schedule: nasdaq, start: 2019-09-03 17:00:00}
  symbols: [ZVZZT, {symbol: ZWZZT, tick_pilot_group: 1}]
ports:
  adjusted: {protocol: managed, adjust_for_corporate_actions: true}
  other: managed
steps:
  - enter: A buy 100 25.00 gtc_system_hours
  - enter: B sell 100 26.00 gtc_system_hours
  - enter: C buy 100 25.00 gtc_system_hours symbol=ZWZZT
  - enter: D buy 100 25.00 gtc_system_hours
    port: other
  - corporate_action: ZVZZT dividend=0.123
  - corporate_action: ZWZZT dividend=0.123
  - clock: 2019-09-04 04:00:00
    messages: any
    history: D canceled 4761(a)
    book: [A buy 100 24.87, B sell 100 26.00]
  - symbol: ZWZZT
    book: C buy 100 24.85
