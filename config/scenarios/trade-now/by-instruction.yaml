title: On a fixed port, Trade Now is an instruction to send once the order is locked
mirror: 11.00
ports: {hidden: [ouch42, ouch50, rash, fix, flite, qix], poster: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - trade_now: A
    note: Nothing locks it yet, so the instruction is acknowledged and forgotten.
    refused_on: [managed, ouch50]
  - enter: B buy 100 11.02 post_only
    port: poster
    book: [B buy 100 11.02, A sell 100 11.02 hidden]
  - trade_now: A
    messages: [A trade_now, A executed 100 11.02 removed, B executed 100 11.02 added]
    book: empty
    history: A executed 4703(m)
