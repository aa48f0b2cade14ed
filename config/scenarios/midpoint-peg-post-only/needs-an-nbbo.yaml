title: A Midpoint Peg Post-Only Order is rejected unless there is both a bid and an offer
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 11.05 midpoint_peg_post_only
    messages: rejected
    history: A rejected 4702(b)(5)(A)
  - away: 11.00 x none
  - enter: B buy 100 11.05 midpoint_peg_post_only
    messages: rejected
  - away: none x 11.06
  - enter: C buy 100 11.05 midpoint_peg_post_only
    messages: rejected
    book: empty
