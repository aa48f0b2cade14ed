title: In a stock that closed at $400, 40 shares set the bid and 39 do not
settings: {rulebook: 2026, symbols: [{symbol: ZVZZT, previous_close: 400.00}]}
ports: {trader: [ouch50, fix]}
steps:
  - away: 399.00 x 401.00
  - enter: A buy 39 400.00
    nbbo: 399.00 x 401.00
  - enter: B buy 1 399.50
    nbbo: 399.50 x 401.00
  - enter: C sell 120 400.50 max_floor=50
    note: The display size is rounded down to whole lots.
    book: [A buy 39 400.00, B buy 1 399.50, C sell 40 400.50, C sell 80 400.50 hidden]
