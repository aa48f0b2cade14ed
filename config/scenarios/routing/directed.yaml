title: A Directed Order skips the book, and what its venue leaves is canceled
mirror: 11.00
ports: {trader: managed, other: any}
steps:
  - away: 10.90 x 11.02 venue=XNYS
  - enter: S sell 100 11.02
    port: other
  - enter: A buy 300 11.02 ioc route=ISNY
    messages: [A accepted, A executed 100 11.02 code=X, A canceled 200]
    book: S sell 100 11.02
