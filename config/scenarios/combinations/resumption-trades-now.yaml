title: Trade Now takes an order that locked it in a halt, once trading resumes
ports: {m: rash, f: ouch42}
steps:
  - away: 10.00 x 10.10
  - enter: A sell 200 10.05 non_displayed minimum_quantity=200 trade_now
    messages: any
  - halt: ZVZZT
  - enter: P buy 200 10.05 post_only
    port: f
    messages: any
  - resume: ZVZZT
    messages: any
    book: empty
