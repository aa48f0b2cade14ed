title: A limit more than 10% and $0.50 through the NBBO is rejected
ports: {trader: any}
steps:
  - away: 3.00 x 20.00
  - enter: A buy 100 22.01 ioc
    messages: rejected
    history: A rejected 4757(c)
  - enter: B buy 100 22.00 ioc
    messages: [accepted, canceled]
  - enter: C sell 100 2.49 ioc
    messages: rejected
  - enter: D sell 100 2.50 ioc
    messages: [accepted, canceled]
