title: A M-ELO+CB also trades with a midpoint peg that has Trade Now - 4702(b)(15)
settings:
  rulebook: 2026
ports: {trader: [ouch42, ouch50, flite, flite-fix, rash, fix], pegs: fix}
steps:
  - away: 11.00 x 11.06
  - enter: Plain sell 100 11.00 midpoint_peg
    port: pegs
  - enter: P sell 100 11.00 midpoint_peg trade_now
    port: pegs
  - enter: A buy 300 11.06 midpoint_extended_life continuous_book
  - clock: 1249us
    messages: nothing
  - clock: 1us
    messages: [P executed 100 11.03, A executed 100 11.03 code=n]
  - enter: B sell 100 11.00 midpoint_extended_life
  - clock: 1250us
    messages: [A executed 100 11.03 code=n, B executed 100 11.03 code=n]
  - replace: A by C buy 400 11.05 midpoint_extended_life continuous_book
    refused_on: rash
  - enter: Q sell 100 11.00 midpoint_peg trade_now
    port: pegs
    note: The replacement is still a M-ELO+CB, and serves a new holding period.
  - clock: 1250us
    messages: [Q executed 100 11.03, C executed 100 11.03]
  - cancel: C
