title: On a fixed port, an order that only locked has a third choice, to display at its limit
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  remains: {protocol: fixed, after_lock: remain}
  cancels: {protocol: fixed, after_lock: cancel}
  displays: {protocol: fixed, after_lock: display}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.00
    port: remains
  - enter: B buy 100 11.00
    port: cancels
  - enter: C buy 100 11.00
    port: displays
    book:
      - A buy 100 11.00 displayed=10.99
      - B buy 100 11.00 displayed=10.99
      - C buy 100 11.00 displayed=10.99
  - away: 10.90 x 11.01
    note: C has a new timestamp, but goes ahead of A because it is displayed where it ranks.
    messages: [B canceled 100, C priority_updated price=11.00]
    book:
      - C buy 100 11.00
      - A buy 100 11.00 displayed=10.99
    history: [A posted, C repriced 4702(b)(1)(B)]
