title: In Test Group Three the rest of a partly executed order is canceled, not slid
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: any, other: any}
steps:
  - away: 10.00 x 10.10
  - enter: S sell 100 10.10
    port: other
  - enter: A buy 300 10.10
    messages: [A accepted, A executed 100 10.10, A canceled 200, S executed 100 10.10]
    book: empty
    history: A canceled 4770(d)(2)
