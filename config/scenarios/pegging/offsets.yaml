title: A Primary Peg with an offset is displayed only if it is attributable
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  trader: {protocol: any, market_maker: true}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 primary_peg peg_offset=-0.05
    note: An offset is added to the pegged price, on either side. This one is passive.
    refused_on: fixed_2019
  - enter: B buy 100 11.10 primary_peg peg_offset=0.02
    book: [B buy 100 11.02 hidden, A buy 100 10.95 hidden]
  - cancel: A
  - cancel: B
  - enter: C buy 100 11.10 price_to_display primary_peg peg_offset=-0.05
  - enter: D buy 100 11.10 price_to_display primary_peg peg_offset=0.02
    book: [D buy 100 11.02, C buy 100 10.95]
