title: A market order trades no more than 5% or $0.25 beyond the NBBO at its arrival
settings: {symbols: [ZVZZT, ZWZZT]}
ports: {seller: any, buyer: managed}
steps:
  - enter: A sell 100 20.00
  - enter: B sell 100 21.00
  - enter: C sell 100 21.01
  - enter: M buy 300 market_peg ioc
    port: buyer
    messages: any
    history: M canceled 4703(d)
    book: C sell 100 21.01
  - enter: D sell 100 2.00 symbol=ZWZZT
  - enter: E sell 100 2.25 symbol=ZWZZT
  - enter: F sell 100 2.26 symbol=ZWZZT
  - enter: N buy 300 market_peg ioc symbol=ZWZZT
    port: buyer
    messages: any
    book: F sell 100 2.26
