title: A Market Peg is priced at the other side of the NBBO
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {trader: any}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 market_peg non_displayed
    refused_on: fixed_2019
    book: A buy 100 11.06 hidden
