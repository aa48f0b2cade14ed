title: In Test Group Three the reserve of a slid order ranks at the midpoint
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports:
  maker: {protocol: managed, market_maker: true}
steps:
  - away: 10.00 x 10.10
  - enter: A buy 500 10.10 price_to_display max_floor=100
    book: [A buy 400 10.075 hidden, A buy 100 10.05]
    history: A posted 4770(d)(9)
