title: With a minimum for each order, the first order that is too small ends the trading
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  maker: any
  taker: {protocol: any, minimum_quantity_mode: each}
steps:
  - enter: A sell 500 11.00
  - enter: B sell 200 11.00
  - enter: C sell 500 11.00
  - enter: D buy 1500 11.00 non_displayed minimum_quantity=500
    port: taker
    note: C is large enough, but D may not pass over B to reach it.
    messages: [D accepted, D executed 500 11.00, D canceled 1000, A executed 500 11.00]
    book: [B sell 200 11.00, C sell 500 11.00]
    history: D canceled 4703(e)
