title: A Post-Only Order that would lock another market slides
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  trader: {protocol: any, market_maker: true}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.00 post_only
    note: An anonymous one keeps a hidden rank at the locking price.
    book: A buy 100 11.00 displayed=10.99
    history: A posted 4702(b)(4)(A)
  - enter: B buy 100 11.00 post_only attributable
    note: An attributable one ranks only where it is displayed.
    book:
      - A buy 100 11.00 displayed=10.99
      - B buy 100 10.99
