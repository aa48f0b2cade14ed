title: A minimum of 250 is kept on a fixed port, and rounded down to 200 on a managed one
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {exact: fixed_2019, rounded: managed, taker: any}
steps:
  - enter: A buy 1000 11.00 non_displayed minimum_quantity=250
    port: exact
  - enter: B sell 249 11.00 ioc
    port: taker
    messages: [B accepted, B canceled 249]
  - enter: C sell 250 11.00 ioc
    port: taker
    messages: [C accepted, C executed 250 11.00, A executed 250 11.00]
  - cancel: A
  - enter: D buy 1000 11.00 non_displayed minimum_quantity=250
    port: rounded
  - enter: E sell 199 11.00 ioc
    port: taker
    messages: [E accepted, E canceled 199]
  - enter: F sell 200 11.00 ioc
    port: taker
    messages: [F accepted, F executed 200 11.00, D executed 200 11.00]
    book: D buy 800 11.00 hidden
