title: The holding period of 1.25 ms begins when the midpoint is within the limit
settings: {rulebook: 2026}
ports: {trader: [ouch42, ouch50, fix]}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 30 11.02 midpoint_extended_life
  - enter: B sell 30 11.00 midpoint_extended_life
  - clock: 1s
  - away: 11.00 x 11.04
  - clock: 1249us
    messages: nothing
  - clock: 1us
    messages: [B executed 30 11.02, A executed 30 11.02]
