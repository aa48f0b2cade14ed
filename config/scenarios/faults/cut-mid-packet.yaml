title: An execution that is cut in half comes whole after the next login
ports: {trader: any}
steps:
  - enter: A buy 300 11.00
  - fault: cut trader mid_packet
  - fill: A 100
    messages: disconnected
  - connect: trader
    messages: A executed 100 11.00
    book: A buy 200 11.00
