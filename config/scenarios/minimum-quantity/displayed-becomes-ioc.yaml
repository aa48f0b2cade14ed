title: A displayed order with a minimum is accepted as immediate or cancel
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {taker: any, maker: any}
steps:
  - enter: A buy 500 11.00 day minimum_quantity=200
    messages: [A accepted, A canceled 500]
    book: empty
  - enter: B sell 300 11.00
    port: maker
  - enter: C buy 500 11.00 day minimum_quantity=200
    messages: [C accepted, C executed 300 11.00, C canceled 200, B executed 300 11.00]
    book: empty
