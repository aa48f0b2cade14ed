title: With nothing to peg to, some pegged orders are rejected and others rest at their limit
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 10.90 midpoint_peg non_displayed
    messages: rejected
    history: A rejected 4703(d)
  - enter: B buy 100 10.91 primary_peg non_displayed
    refused_on: fixed_2019
  - enter: C buy 100 10.92 market_peg non_displayed
    book: [C buy 100 10.92 hidden, B buy 100 10.91 hidden]
  - enter: D buy 100 10.93 primary_peg
    note: A displayed Primary Peg has no such fallback.
    messages: rejected
    history: D rejected 4703(d)
  - enter: E buy 100 10.94 market_peg
    book: [E buy 100 10.94, C buy 100 10.92 hidden, B buy 100 10.91 hidden]
