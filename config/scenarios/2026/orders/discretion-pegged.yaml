title: A pegged price and a pegged range both follow the bid
settings: {rulebook: 2026}
ports: {trader: rash}
steps:
  - away: 11.00 x 11.10
  - enter: A buy 100 primary_peg peg_offset=-0.05 discretion_peg=primary discretion_offset=-0.02
    book: A buy 100 10.95 hidden
  - away: 10.99 x 11.10
    book: A buy 100 10.94 hidden
  - enter: B sell 100 10.98 iso non_displayed
    note: The range now ends at 10.97.
  - enter: C sell 100 10.97 iso non_displayed
    messages: [C accepted, C executed 100 10.97, A executed 100 10.97]
