title: After a fall of 10% a short sale stays one cent above the bid, and follows it down
settings:
  symbols: [{symbol: ZVZZT, previous_close: 20.00}]
  protections: {price_bands: false}
ports: {trader: managed}
steps:
  - enter: X buy 100 18.00
  - enter: Y sell 100 18.00
    messages: [Y accepted, X executed 100, Y executed 100]
    market: short_sale_test 2
  - away: 17.90 x 18.00
  - enter: A sell_short 100 17.80
    book: A sell 100 17.91
    history: A posted 4763
  - away: 17.85 x 18.00
    book: A sell 100 17.86
  - away: 17.70 x 18.00
    book: A sell 100 17.80
