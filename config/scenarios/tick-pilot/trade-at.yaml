title: Hidden size at another market's price needs a Trade-at ISO or a block
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: any, other: any}
steps:
  - away: 10.00 x 10.10
  - enter: S sell 5100 10.10 non_displayed
    port: other
  - enter: A buy 100 10.10 ioc
    messages: [A accepted, A canceled 100]
  - enter: B buy 100 10.10 ioc iso
    note: A plain ISO is not enough.
    messages: [B accepted, B canceled 100]
  - enter: C buy 4999 10.10 ioc
    messages: [C accepted, C canceled 4999]
  - enter: D buy 5000 10.10 ioc
    note: A block.
    messages: [D accepted, D executed 5000 10.10, S executed 5000 10.10]
  - enter: E buy 5000 10.10 ioc
    note: A block must also execute 5,000 shares.
    messages: [E accepted, E canceled 5000]
  - enter: F buy 100 10.10 ioc trade_at_iso
    refused_on: ouch50
    messages: [F accepted, F executed 100 10.10, S executed 100 10.10]
