title: One attribute answers a displayed order and a Midpoint Peg Post-Only Order
settings: {rulebook: 2026}
ports: {hidden: {protocol: any, trade_now: true}, poster: ouch42}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 200 11.03 non_displayed
  - enter: B buy 100 11.06 midpoint_peg_post_only
    port: poster
    messages: [B accepted, B executed 100 11.03 added, A executed 100 11.03 removed]
  - enter: C buy 100 11.03 post_only
    port: poster
    messages: [C accepted, C executed 100 11.03 added, A executed 100 11.03 removed]
