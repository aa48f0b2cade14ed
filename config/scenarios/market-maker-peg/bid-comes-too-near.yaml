title: A Market Maker Peg bid is reset when the market comes within 4% of it
settings: {rulebook: [2019, 2015, 2026]}
ports:
  maker: {protocol: managed, market_maker: true}
steps:
  - away: 10.00 x 10.50
  - enter: A buy 100 10.00 market_maker_peg
  - away: 9.58 x 10.50
    note: 4% under 9.58 rounds up to 9.20, and the order is no higher than that.
    book: A buy 100 9.20
  - away: 9.57 x 10.50
    note: 4% under 9.57 rounds up to 9.19.
    book: A buy 100 8.81
    history: A repriced 4702(b)(7)(A)
