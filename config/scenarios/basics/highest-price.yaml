# The ceiling is the same for both sides, not a reflection, so both are written out.
title: No order may be priced above $199,999.99
settings: {rulebook: [2019, 2015]}
ports: {trader: any}
steps:
  - enter: A buy 100 200000.01
    messages: rejected
  - enter: B sell 100 200000.01
    messages: rejected
    history: [A rejected 4703(c), B rejected 4703(c)]
  - enter: C buy 100 200000.00
    note: On OUCH 5.0 this price means a market order, so the client does not send it.
    messages: refused
  - enter: D sell 100 199999.99
  - enter: E buy 100 199999.99
    messages: [E accepted, D executed 100 199999.99, E executed 100 199999.99]
