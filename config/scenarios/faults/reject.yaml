title: The next two orders of one port are rejected
ports: {trader: any, other: any}
steps:
  - fault: reject trader count=2 reason=halted
  - enter: A buy 100 11.00
    messages: A rejected code=H code.ouch50=7
    history: A rejected operator
  - enter: B buy 100 10.99
    port: other
  - enter: C buy 100 11.00
    messages: C rejected
  - enter: D buy 100 11.00
    book: [D buy 100 11.00, B buy 100 10.99]
