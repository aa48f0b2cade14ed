title: An order sends only the shares that its range can take, and the rest keeps its place
settings: {rulebook: 2026}
ports: {trader: {protocol: [rash, fix], market_maker: true}}
steps:
  - enter: A buy 500 11.00 price_to_display discretion_price=11.03
  - enter: B buy 100 11.00
  - enter: C sell 200 11.03
    messages: [C accepted, C executed 200 11.03 added, A executed 200 11.03 removed]
    book: [A buy 300 11.00, B buy 100 11.00]
