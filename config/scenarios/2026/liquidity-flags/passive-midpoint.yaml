title: A midpoint peg that trades at its limit, short of the midpoint, gets flag N
settings: {rulebook: 2026}
ports: {trader: [rash, fix]}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.02 non_displayed midpoint_peg
  - enter: B sell 100 11.02
    messages: [B accepted, A executed 100 11.02 code=N, B executed 100 11.02 code=R]
