title: The book is ranked by price, then display, then time
settings: {rulebook: [2019, 2026]}
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 11.00 non_displayed
  - enter: B buy 100 11.00
  - enter: C buy 100 11.00
  - enter: D buy 100 11.01 non_displayed
    book:
      - D buy 100 11.01 hidden
      - B buy 100 11.00
      - C buy 100 11.00
      - A buy 100 11.00 hidden
