title: In a Halt Cross the last tie goes to the price nearest the last trade
mirror: 30.50
ports: {seller: any, buyer: managed}
steps:
  - enter: X sell 100 30.00
  - enter: Y buy 100 30.00
    messages: [Y accepted, X executed 100, Y executed 100]
  - halt: ZVZZT
  - {port: buyer, enter: A buy 200 market_peg ioc}
  - {port: buyer, enter: B buy 300 31.00}
  - enter: S sell 500 30.50
  - resume: ZVZZT
    messages: any
    market: [crossed halt 500 30.50, trading]

  - enter: V sell 100 30.80
  - enter: W buy 100 30.80
    messages: [W accepted, V executed 100, W executed 100]
  - halt: ZVZZT
  - {port: buyer, enter: C buy 200 market_peg ioc}
  - {port: buyer, enter: D buy 300 31.00}
  - enter: T sell 500 30.50
  - resume: ZVZZT
    messages: any
    market: [crossed halt 500 30.80, trading]
