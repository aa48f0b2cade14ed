title: A MIDP order tries the book, then other markets, and posts with its minimum
mirror: 11.00
ports: {trader: managed, other: any}
steps:
  - away: 11.00 x 11.06
  - away: none x none venue=DARK midpoint_sell_size=300
  - enter: S sell 200 11.03 non_displayed
    port: other
  - enter: A buy 1000 11.05 non_displayed midpoint_peg route=MIDP minimum_quantity=200
    messages:
      - A accepted
      - A executed 200 11.03 removed
      - A executed 300 11.03 code=w
      - S executed 200 11.03
    book: A buy 500 11.03 hidden
  - enter: B sell 100 11.03 ioc
    port: other
    note: It is under the minimum.
    messages: [B accepted, B canceled 100]
  - enter: C sell 200 11.03 ioc
    port: other
    messages: [C accepted, C executed 200 11.03, A executed 200 11.03]
