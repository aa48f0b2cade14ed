title: A Market Maker Peg in a Pilot Security rounds toward the market
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 1, tier: 2}]
ports:
  maker: {protocol: managed, market_maker: true}
steps:
  - away: 10.05 x 10.15
  - enter: A buy 100 10.00 market_maker_peg
    note: 28% under 10.05 is 7.236.
    book: A buy 100 7.25
  - enter: B sell 100 10.20 market_maker_peg
    note: 28% over 10.15 is 12.992.
    book: [A buy 100 7.25, B sell 100 12.95]
