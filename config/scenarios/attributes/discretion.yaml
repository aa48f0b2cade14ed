title: An order with discretion takes what comes to rest within its range
mirror: 11.00
ports: {buyer: managed, seller: any}
steps:
  - away: 10.90 x 11.05
  - enter: A buy 500 11.00 discretion_price=11.03
    book: A buy 500 11.00
  - enter: B sell 200 11.02 non_displayed
    port: seller
    note: B posts first, so it is A that removes liquidity.
    messages: [B accepted, B executed 200 11.02 added, A executed 200 11.02 removed]
    book: A buy 300 11.00
