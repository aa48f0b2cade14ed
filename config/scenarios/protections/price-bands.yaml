title: A bid above the upper band rests at the band, and what follows depends on the protocol
settings: {symbols: [{symbol: ZVZZT, previous_close: 40.00}]}
ports: {follower: managed, other: {protocol: fixed, after_cross: remain}}
steps:
  - enter: A buy 100 43.00
    bands: 38.00 x 42.00
  - enter: B buy 100 43.00
    port: other
    book: [A buy 100 42.00, B buy 100 42.00]
  - reference_price: ZVZZT 41.00
    bands: 38.95 x 43.05
    book: [A buy 100 43.00, B buy 100 42.00]
  - reference_price: ZVZZT 39.00
    messages: B canceled
    history: [A repriced 4120(a)(12), B canceled 4120(a)(12)]
    book: A buy 100 40.95
