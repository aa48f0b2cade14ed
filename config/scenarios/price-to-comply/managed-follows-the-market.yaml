title: On a managed port, a slid order follows the market until it reaches its limit
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02
  - away: 10.90 x 11.01
    note: The order gets new prices and a new timestamp. Its owner is told nothing.
    messages: nothing
    book: A buy 100 11.01 displayed=11.00
    history: A repriced 4702(b)(1)(B)
  - away: 10.90 x 11.03
    book: A buy 100 11.02
  - away: 10.90 x 11.01
    note: Once displayed at its limit, it stays there whatever other markets do.
    book: A buy 100 11.02
