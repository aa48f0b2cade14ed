title: When less than a round lot is left on display, more is drawn from reserve
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - enter: A buy 2000 11.00 max_floor=300
    refused_on: fixed_2019
    book: [A buy 300 11.00, A buy 1700 11.00 hidden]
  - enter: B sell 250 11.00
    port: taker
    note: The 50 shares keep their place, and the new 300 go behind them.
    messages: [B accepted, B executed 250 11.00, A executed 250 11.00]
    book: [A buy 50 11.00, A buy 300 11.00, A buy 1400 11.00 hidden]
