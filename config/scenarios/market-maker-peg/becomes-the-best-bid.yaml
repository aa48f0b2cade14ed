title: A Market Maker Peg that is itself the best bid waits for a better one
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, previous_close: 10.00}]
ports:
  maker: {protocol: managed, market_maker: true}
steps:
  - enter: A buy 100 10.00 market_maker_peg
    note: With no quote and no trade, it is set 8% under the previous close.
    nbbo: 9.20 x none
  - away: 9.00 x none
    book: A buy 100 9.20
  - away: 9.57 x none
    book: A buy 100 8.81
    history: A repriced 4702(b)(7)(A)
