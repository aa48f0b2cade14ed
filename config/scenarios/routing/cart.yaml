title: CART tries BX, PSX and the book, and no other market
mirror: 11.00
ports: {trader: managed, other: any}
steps:
  - away: 10.90 x 11.02 venue=XBOS
  - away: 10.90 x 11.02 venue=XPSX
  - away: 10.90 x 11.02
  - enter: S sell 100 11.02
    port: other
  - enter: A buy 400 11.02 route=CART
    messages:
      - A accepted
      - A executed 100 11.02 code=B
      - A executed 100 11.02 code=P
      - A executed 100 11.02 removed
      - S executed 100 11.02
    book: A buy 100 11.02 displayed=11.01
