title: A Midpoint Peg Post-Only Order lives only in Market Hours, and not through a halt
mirror: 11.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:29:59}}
ports: {trader: any}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.05 midpoint_peg_post_only
    messages: rejected
    history: A rejected 4702(b)(5)(C)
  - clock: 09:30:00
  - enter: B buy 100 11.05 midpoint_peg_post_only
    book: B buy 100 11.03 hidden
  - halt: ZVZZT
    messages: B canceled
  - enter: C buy 100 11.05 midpoint_peg_post_only
    messages: rejected
  - resume: ZVZZT
  - enter: D buy 100 11.05 midpoint_peg_post_only system_hours
  - clock: 16:00:00
    messages: D canceled
    history: D canceled 4702(b)(5)(C)
