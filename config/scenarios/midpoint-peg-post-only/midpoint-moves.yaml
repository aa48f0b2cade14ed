title: When the midpoint moves through it, a fixed order is canceled and a managed one follows
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {once: fixed, follows: managed}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.05 midpoint_peg_post_only
    port: once
  - enter: B buy 100 11.05 midpoint_peg_post_only
    port: follows
    book: [A buy 100 11.03 hidden, B buy 100 11.03 hidden]
  - away: 11.00 x 11.05
    messages: A canceled 100
    book: B buy 100 11.025 hidden
    history: [A canceled 4702(b)(5)(B), B repriced 4702(b)(5)(B)]
