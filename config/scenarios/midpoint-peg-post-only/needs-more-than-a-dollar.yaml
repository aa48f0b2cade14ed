# The rule is the same for both sides, not a reflection, so both are written out.
title: A Midpoint Peg Post-Only Order is rejected at $1.00 or less
settings: {rulebook: [2019, 2015]}
ports: {trader: any}
steps:
  - away: 0.97 x 0.99
  - enter: A buy 100 1.05 midpoint_peg_post_only
    messages: rejected
  - enter: B sell 100 0.95 midpoint_peg_post_only
    messages: rejected
  - away: 0.99 x 1.01
  - enter: C buy 100 1.05 midpoint_peg_post_only
    messages: rejected
  - enter: D sell 100 0.95 midpoint_peg_post_only
    messages: rejected
    history: [C rejected 4702(b)(5)(A), D rejected 4702(b)(5)(A)]
  - away: 1.00 x 1.01
  - enter: E buy 100 1.05 midpoint_peg_post_only
  - enter: F sell 100 0.95 midpoint_peg_post_only
    book: [E buy 100 1.005 hidden, F sell 100 1.005 hidden]
