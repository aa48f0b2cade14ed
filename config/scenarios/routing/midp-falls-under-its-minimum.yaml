title: A MIDP order is canceled once routing leaves it under its minimum
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 11.00 x 11.06 midpoint_sell_size=700
  - enter: A buy 1000 11.05 non_displayed midpoint_peg route=MIDP minimum_quantity=400
    messages: [A accepted, A executed 700 11.03 code=v, A canceled 300]
    book: empty
    history: A canceled 4758(a)(1)(A)(xv)
