title: A Market Maker Peg offer is reset when the market comes within 4% of it
settings: {rulebook: [2019, 2015]}
ports:
  maker: {protocol: managed, market_maker: true}
steps:
  - away: 9.50 x 10.00
  - enter: A sell 100 10.00 market_maker_peg
  - away: 9.50 x 10.39
    note: 4% over 10.39 rounds down to 10.80, and the order is no lower than that.
    book: A sell 100 10.80
  - away: 9.50 x 10.40
    note: 4% over 10.40 rounds down to 10.81.
    book: A sell 100 11.23
    history: A repriced 4702(b)(7)(A)
