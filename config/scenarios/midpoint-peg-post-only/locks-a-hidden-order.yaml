title: A Midpoint Peg Post-Only Order locks a hidden order, and trades with the next to arrive
settings: {rulebook: [2019, 2026]}
mirror: 11.00
ports: {other: any, pegger: any}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 100 11.03 non_displayed
  - enter: B buy 100 11.05 midpoint_peg_post_only
    port: pegger
    note: It does not take an order that is at the midpoint itself.
    book: [B buy 100 11.03 hidden, A sell 100 11.03 hidden]
    history: B posted 4702(b)(5)(A)
  - enter: C sell 100 11.03 non_displayed
    note: The newcomer gets the trade, and A keeps its place.
    messages: [C accepted, C executed 100 11.03 removed, B executed 100 11.03 added]
    book: A sell 100 11.03 hidden
    history: A posted
