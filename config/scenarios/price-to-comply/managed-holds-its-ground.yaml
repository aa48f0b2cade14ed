title: A slid order does not retreat when another market locks its displayed price
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02
  - away: 10.90 x 11.01
    book: A buy 100 11.01 displayed=11.00
  - away: none x 11.00 venue=BATS
    book: A buy 100 11.01 displayed=11.00
    nbbo: 11.00 x 11.00
