title: A midpoint order is judged once the displayed orders have been repriced
ports: {m: rash, f: ouch42}
steps:
  - away: 10.00 x 10.10
  - enter: A buy 100 11.00 primary_peg
    messages: any
  - enter: K sell 100 9.50 non_displayed midpoint_peg
    port: f
    messages: any
  - away: 9.98 x 10.12
    messages: nothing
    book: [A buy 100 9.98, K sell 100 10.05 hidden]
