title: On flite-fix, the only answer to Trade Now is the fills
mirror: 11.00
ports: {hidden: flite-fix, poster: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - trade_now: A
    note: Nothing locks it yet, so the instruction is forgotten.
    messages: []
  - enter: B buy 100 11.02 post_only
    port: poster
    book: [B buy 100 11.02, A sell 100 11.02 hidden]
  - trade_now: A
    messages: [A executed 100 11.02 removed, B executed 100 11.02 added]
    book: empty
    history: A executed 4703(m)
