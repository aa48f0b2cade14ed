title: On a fixed port, an order that slid from a crossing price remains or is canceled back
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  remains: {protocol: fixed, after_cross: remain}
  cancels: {protocol: fixed, after_cross: cancel}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02
    port: remains
  - enter: B buy 100 11.02
    port: cancels
  - away: 10.90 x 11.01
    note: Neither is repriced. Each port has made its choice in advance.
    messages: B canceled 100
    book: A buy 100 11.00 displayed=10.99
    history: [A posted, B canceled 4702(b)(1)(B)]
