title: After an ISO opens a price, an order that had locked it displays there
settings: {rulebook: 2026}
ports: {slider: rash, sweeper: ouch50}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.00
  - enter: B buy 100 11.00 iso
    port: sweeper
    book: [B buy 100 11.00, A buy 100 11.00]
