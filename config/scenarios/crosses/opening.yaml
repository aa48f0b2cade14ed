title: In the Opening Cross an Imbalance Only Order works at Nasdaq's quote, and the rest of it ends
mirror: 15.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {seller: any, buyer: any}
steps:
  - enter: I sell 500 15.00 imbalance_only opening_cross ioc
  - enter: Ask sell 100 15.04
  - enter: L sell 100 15.02 opening_cross ioc
  - {port: buyer, enter: Bid buy 100 15.00}
  - {port: buyer, enter: M buy 300 market_peg opening_cross ioc}
  - clock: 09:30:00
    market: [phase market_hours, crossed opening 300 15.04]
    messages:
      - L executed 100 15.04
      - I executed 200 15.04
      - I canceled 300
      - M executed 100 15.04
      - M executed 200 15.04
    book: [Bid buy 100 15.00, Ask sell 100 15.04]
