title: Midpoint Trade Now by port also covers the hidden price of a slid order
mirror: 11.00
ports:
  slider: {protocol: fixed, after_lock: remain, midpoint_trade_now: true}
  pegger: any
steps:
  - away: 10.99 x 11.00
  - enter: A buy 100 11.00
  - away: 10.99 x 11.01
    note: A remains, and its hidden price is now the midpoint.
    book: A buy 100 11.00 displayed=10.99
  - enter: B sell 100 10.99 midpoint_peg_post_only
    port: pegger
    messages: [B accepted, B executed 100 11.00 added, A executed 100 11.00 removed]
    book: empty
    history: A executed 4703(n)
