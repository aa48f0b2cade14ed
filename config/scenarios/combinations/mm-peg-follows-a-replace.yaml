title: A replace to a better price gives a Market Maker Peg a new Reference Price
ports: {m: {protocol: rash, market_maker: true}, x: fix}
settings: {symbols: [{symbol: ZVZZT, previous_close: 10.00}]}
steps:
  - enter: X buy 50 9.00
    port: x
    messages: any
  - enter: M buy 100 11.00 market_maker_peg
    messages: any
    book: [M buy 100 9.20, X buy 50 9.00]
  - replace: X by Y buy 50 9.40
    messages: any
    book: [Y buy 50 9.40, M buy 100 8.65]
