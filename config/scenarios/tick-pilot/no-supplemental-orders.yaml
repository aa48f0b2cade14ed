title: Test Group Three takes no Supplemental Orders
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: fixed}
steps:
  - away: 10.00 x 10.10
  - enter: A buy 100 10.00 supplemental
    messages: A rejected
