title: A Post-Only Order takes liquidity that improves on its limit by a cent
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - enter: B buy 100 11.03 post_only
    port: taker
    messages: [B accepted, B executed 100 11.02 removed, A executed 100 11.02 added]
    book: empty
