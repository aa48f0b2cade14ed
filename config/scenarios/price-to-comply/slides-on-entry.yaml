title: A Price to Comply Order that would cross another market slides
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {trader: any}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02
    note: It ranks at the other market's quote, and is displayed one cent short of it.
    book: A buy 100 11.00 displayed=10.99
    nbbo: 10.99 x 11.00
    history: A posted 4702(b)(1)(A)
