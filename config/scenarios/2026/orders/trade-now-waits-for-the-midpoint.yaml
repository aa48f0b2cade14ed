title: A peg that moves the midpoint on its way in is repriced before Trade Now may take it
settings: {rulebook: 2026}
ports: {odd: ouch42, hidden: {protocol: ouch42, trade_now: true, after_cross: remain, after_lock: remain}, peg: rash}
steps:
  - away: 19.98 x 20.04
  - enter: A sell 60 20.00
    port: odd
    messages: any
  - away: 20.00 x 20.04
  - enter: B sell 60 20.00
    port: hidden
    messages: any
  # The two odd lots make the offer. Another market's bid now crosses A, so A may not trade.
  - away: 20.01 x 20.04
    nbbo: 20.01 x 20.01
  # With A gone the midpoint is 20.025. From there C crosses B, and so is the one that removes.
  - enter: C buy 200 20.03 midpoint_peg_post_only
    port: peg
    messages: [C accepted, A canceled 60, B executed 60 20.01 added, C executed 60 20.01 removed]
    book: C buy 140 20.025 hidden
