title: A timed order is canceled when its time is up
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 11.00 timed lifetime_s=60
  - clock: 59s
  - clock: 10:01:00
    messages: A canceled 100 code=T
    book: empty
