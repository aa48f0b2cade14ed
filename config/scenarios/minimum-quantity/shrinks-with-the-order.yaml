title: A minimum drops to the shares that are left
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - enter: A buy 600 11.00 non_displayed minimum_quantity=500
  - enter: B sell 100 11.00 ioc
    port: taker
    note: Too small, for now.
    messages: [B accepted, B canceled 100]
  - enter: C sell 500 11.00 ioc
    port: taker
    messages: [C accepted, C executed 500 11.00, A executed 500 11.00]
    book: A buy 100 11.00 hidden
  - enter: D sell 100 11.00 ioc
    port: taker
    messages: [D accepted, D executed 100 11.00, A executed 100 11.00]
    book: empty
