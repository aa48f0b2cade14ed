title: MIDP is Market Hours Day or IOC, and takes no cross flag
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 11.00 x 11.06 midpoint_sell_size=100
  - enter: A buy 300 11.05 non_displayed midpoint_peg route=MIDP ioc
    messages: [A accepted, A executed 100 11.03, A canceled 200]
  - enter: B buy 300 11.05 non_displayed midpoint_peg route=MIDP system_hours
    messages: B rejected
  - enter: C buy 300 11.05 non_displayed midpoint_peg route=MIDP closing_cross
    messages: C rejected
    book: empty
