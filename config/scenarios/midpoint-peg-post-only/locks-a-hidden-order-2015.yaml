title: Under the 2015 rules, only a price through the lock reaches a Midpoint Peg Post-Only Order
settings: {rulebook: 2015}
mirror: 11.00
ports: {other: any, pegger: any}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 100 11.03 non_displayed
  - enter: B buy 100 11.05 midpoint_peg_post_only
    port: pegger
    book: [B buy 100 11.03 hidden, A sell 100 11.03 hidden]
  - enter: C sell 100 11.03 non_displayed
    note: At A's own price, C may not trade ahead of A.
    book: [B buy 100 11.03 hidden, A sell 100 11.03 hidden, C sell 100 11.03 hidden]
  - enter: D sell 100 11.02 non_displayed
    messages: [D accepted, D executed 100 11.03 removed, B executed 100 11.03 added]
    book: [A sell 100 11.03 hidden, C sell 100 11.03 hidden]
