title: A peg follows a bid that was entered in the halt
ports: {m: rash}
steps:
  - enter: X buy 100 10.00
    messages: any
  - enter: P buy 100 11.00 non_displayed primary_peg
    messages: any
  - enter: M sell 500 10.01 non_displayed minimum_quantity=500
    messages: any
  - halt: ZVZZT
  - cancel: X
    messages: any
  - enter: B buy 100 10.01
    messages: any
  - resume: ZVZZT
    messages: any
    book: [B buy 100 10.01, P buy 100 10.01 hidden, M sell 500 10.01 hidden]
