title: A Post-Only Order measures its price improvement from its limit, not its slid price
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - away: 10.90 x 11.00
  - enter: A sell 100 11.00 non_displayed
  - enter: B buy 100 11.01 post_only
    port: taker
    note: It would slide to A's price, but that is a cent better than its limit, so it takes.
    messages: [B accepted, B executed 100 11.00 removed, A executed 100 11.00 added]
    book: empty
