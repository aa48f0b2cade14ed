title: A Fixed Midpoint Order at the midpoint is canceled on any move; at its limit it stays
settings: {rulebook: 2026}
ports: {trader: [ouch42, flite, flite-fix]}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 non_displayed midpoint_peg
  - enter: B buy 100 11.02 non_displayed midpoint_peg
  - away: 11.02 x 11.06
    messages: A canceled
    book: B buy 100 11.02 hidden
  - away: 10.96 x 11.06
    messages: B canceled
