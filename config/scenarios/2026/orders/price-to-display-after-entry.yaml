title: A Price to Display Order follows the offer on RASH, and is canceled back on OUCH
settings: {rulebook: 2026}
ports: {managed: {protocol: rash, market_maker: true}, fixed: {protocol: ouch42, market_maker: true}}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02 price_to_display
  - enter: B buy 100 11.02 price_to_display
    port: fixed
    book: [A buy 100 10.99, B buy 100 10.99]
  - away: 10.90 x 11.01
    messages: B canceled
    book: A buy 100 11.00
  - away: 10.90 x 11.00
    note: It does not retreat when another market locks it.
    book: A buy 100 11.00
