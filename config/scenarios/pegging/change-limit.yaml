title: The change that reaches the daily limit cancels the order
settings: {change_limits: {primary_peg: 2}}
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 11.00 x 11.06
  - enter: A buy 100 11.10 primary_peg
  - away: 11.01 x 11.06
    book: A buy 100 11.01
  - away: 11.02 x 11.06
    messages: A canceled 100
    history: A canceled 4756(a)(4)
