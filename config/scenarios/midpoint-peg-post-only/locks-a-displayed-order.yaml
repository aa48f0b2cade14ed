title: A Midpoint Peg Post-Only Order that locks a displayed order lets no equal price jump it
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {other: any, pegger: any}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 100 11.03
  - away: 11.03 x 11.06
    nbbo: 11.03 x 11.03
  - enter: B buy 100 11.05 midpoint_peg_post_only
    port: pegger
    note: In a locked market, the midpoint is the locking price.
    book: [B buy 100 11.03 hidden, A sell 100 11.03]
  - enter: C sell 100 11.03 non_displayed
    book: [B buy 100 11.03 hidden, A sell 100 11.03, C sell 100 11.03 hidden]
  - enter: D sell 100 11.02 non_displayed
    messages: [D accepted, D executed 100 11.03 removed, B executed 100 11.03 added]
    book: [A sell 100 11.03, C sell 100 11.03 hidden]
