title: STGY routes again when another market locks it
mirror: 11.00
ports: {trader: managed}
steps:
  - enter: A buy 300 11.02 route=STGY
  - enter: B buy 100 11.02
  - away: 10.90 x 11.02
    note: The shares that did not route keep their place.
    messages: A executed 100 11.02 code=X
    book: [A buy 200 11.02, B buy 100 11.02]
