title: An Intermarket Sweep Order trades and posts through another market's quote
mirror: 10.00
ports: {seller: any, buyer: any}
steps:
  - away: 9.98 x 10.02
  - enter: A sell 100 10.02
  - enter: B sell 100 10.03
  - enter: C buy 300 10.03 iso
    port: buyer
    messages:
      - C accepted
      - C executed 100 10.02
      - C executed 100 10.03
      - A executed 100 10.02
      - B executed 100 10.03
    book: C buy 100 10.03
