title: With the Trade Now attribute, a hidden order takes the order that locks it
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {hidden: any, poster: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed trade_now
    refused_on: [fixed_2019, qix, 2015]
  - enter: B buy 100 11.02 post_only
    port: poster
    note: The older order is the taker, so B still provides liquidity.
    messages: [B accepted, B executed 100 11.02 added, A executed 100 11.02 removed]
    book: empty
    history: A executed 4703(m)
