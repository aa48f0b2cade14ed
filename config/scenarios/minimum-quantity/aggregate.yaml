title: A minimum in aggregate can be met by several small orders together
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  maker: any
  taker: {protocol: any, minimum_quantity_mode: aggregate}
steps:
  - enter: A sell 200 10.99
  - enter: B sell 300 11.00
  - enter: C buy 1000 11.00 non_displayed minimum_quantity=500
    port: taker
    messages:
      - C accepted
      - C executed 200 10.99
      - C executed 300 11.00
      - A executed 200 10.99
      - B executed 300 11.00
    book: C buy 500 11.00 hidden
