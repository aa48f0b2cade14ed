title: A Midpoint Peg Post-Only Order takes an order that is better than the midpoint
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 100 11.02 non_displayed
  - enter: B buy 100 11.05 midpoint_peg_post_only
    port: taker
    messages: [B accepted, B executed 100 11.02 removed, A executed 100 11.02 added]
    book: empty
