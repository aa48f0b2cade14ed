title: The operator fills part of an order out of turn, breaks that trade, and cancels the rest
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 11.01
  - enter: B buy 300 11.00
  - fill: B 100
    messages: B executed 100 11.00 added
    history: B executed operator
  - break: B
    messages: B broken
  - supervisory_cancel: B
    messages: B canceled 200 code=S
    history: B canceled operator
    book: A buy 100 11.01
  - fill: A
    book: empty
