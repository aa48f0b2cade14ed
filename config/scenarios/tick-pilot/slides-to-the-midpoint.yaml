title: In Test Group Three a slid order ranks at the midpoint
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: any, other: any}
steps:
  - away: 10.00 x 10.10
  - enter: A buy 100 10.10
    note: Its own displayed bid counts, so the midpoint is that of 10.05 x 10.10.
    book: A buy 100 10.075 displayed=10.05
    history: A posted 4770(d)(2)
  - enter: B sell 100 10.05 ioc
    port: other
    messages: [B accepted, B executed 100 10.075 removed, A executed 100 10.075 added]
