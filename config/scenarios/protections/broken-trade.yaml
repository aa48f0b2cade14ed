title: Both sides are told of a broken trade, and its shares do not come back
mirror: 11.00
ports: {maker: any, taker: any}
steps:
  - enter: A buy 300 11.00
  - enter: B sell 100 11.00
    port: taker
    messages: [B accepted, B executed 100, A executed 100]
  - break: A
    messages: [A broken, B broken]
    market: broken
    book: A buy 200 11.00
