title: A Midpoint Peg rests, hidden, halfway between the bid and the offer
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {trader: any}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 midpoint_peg non_displayed
    book: A buy 100 11.03 hidden
    history: A posted 4703(d)
