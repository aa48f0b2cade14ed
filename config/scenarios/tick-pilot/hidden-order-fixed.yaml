title: In Test Group Three a fixed hidden order is canceled when the offer reaches it
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: fixed}
steps:
  - away: 10.00 x 10.20
  - enter: A buy 100 10.20 non_displayed
    book: A buy 100 10.15 hidden
  - away: 10.00 x 10.15
    messages: A canceled 100
    book: empty
    history: A canceled 4770(d)(3)
