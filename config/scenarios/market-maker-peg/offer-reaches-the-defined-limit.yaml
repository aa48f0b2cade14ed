title: A Market Maker Peg offer starts 8% away, and is reset when it is 9.5% away
settings: {rulebook: [2019, 2015]}
ports:
  maker: {protocol: any, market_maker: true}
steps:
  - away: 9.50 x 10.00
  - enter: A sell 100 10.00 market_maker_peg
    refused_on: fixed_2019
    book: A sell 100 10.80
  - away: 9.50 x 9.87
    note: That is 9.42%.
    book: A sell 100 10.80
  - away: 9.50 x 9.86
    note: That is 9.53%. The new price, 10.6488, is rounded toward the best offer.
    book: A sell 100 10.64
    history: A repriced 4702(b)(7)(A)
