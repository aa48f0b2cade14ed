title: With a minimum for each order and none large enough, the order rests a cent away
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  maker: any
  taker: {protocol: any, minimum_quantity_mode: each}
steps:
  - enter: A sell 200 10.99
  - enter: B sell 300 11.00
  - enter: C buy 1000 11.00 non_displayed minimum_quantity=500
    port: taker
    book: [C buy 1000 10.98 hidden, A sell 200 10.99, B sell 300 11.00]
    history: C posted 4703(e)
