title: A short sale follows the bid down to its limit, on OUCH too
settings: {rulebook: 2026}
ports: {trader: [ouch42, ouch50, rash]}
steps:
  - away: 11.00 x 11.10
  - short_sale_test: ZVZZT on
  - enter: A sell_short 100 10.98
    book: A sell_short 100 11.01
  - away: 10.90 x 11.10
    messages: any
    book: A sell_short 100 10.98
