title: A pegged order that loses its quote is canceled, and does not jump to its limit
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 primary_peg non_displayed
    book: A buy 100 11.00 hidden
  - away: none x 11.06
    messages: A canceled 100
    history: A canceled 4703(d)
