title: Supplemental Orders fill a routable order in full, or not at all
mirror: 11.00
ports: {trader: managed, provider: fixed}
steps:
  - away: 11.00 x 11.02 bid_size=1000
  - enter: P buy 300 11.00 supplemental
    port: provider
  - enter: Q buy 200 11.00 supplemental
    port: provider
    book: empty
  - enter: A sell 600 11.00 route=SCAN
    note: They have only 500 shares, so it routes.
    messages: [A accepted, A executed 600 11.00 code=X]
  - enter: B sell 450 11.00 route=SCAN
    note: An odd lot may not stay.
    messages:
      - B accepted
      - B executed 300 11.00
      - B executed 150 11.00
      - P executed 300 11.00 code=0
      - Q executed 150 11.00 code=0
      - Q canceled 50
