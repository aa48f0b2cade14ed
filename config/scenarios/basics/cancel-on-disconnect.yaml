title: Orders canceled on a disconnect are reported at the next login
mirror: 11.00
ports:
  trader: {protocol: any, cancel_on_disconnect: true}
steps:
  - enter: A buy 100 11.00
  - disconnect: trader
    book: empty
  - connect: trader
    messages: A canceled 100
