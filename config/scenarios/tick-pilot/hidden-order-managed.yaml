title: In Test Group Three a managed hidden order stays inside the offer
settings:
  rulebook: [2019, 2015]
  symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 10.00 x 10.20
  - enter: A buy 100 10.20 non_displayed
    note: One increment under the offer is higher than the midpoint.
    book: A buy 100 10.15 hidden
  - enter: B buy 100 10.10 non_displayed
  - away: 10.00 x 10.15
    note: Its new timestamp puts it behind B.
    book: [B buy 100 10.10 hidden, A buy 100 10.10 hidden]
    history: A repriced 4770(d)(3)
