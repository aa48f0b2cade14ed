title: An order entered in a halt trades before a later one uses its discretion
ports: {m: rash}
settings: {rulebook: [2015, 2019]}
steps:
  - away: 10.00 x 10.10
  - enter: S sell 200 10.04
    messages: any
  - halt: ZVZZT
  - enter: A buy 200 10.05 non_displayed minimum_quantity=200
    messages: any
  - enter: D buy 200 10.00 discretion_price=10.05
    messages: any
  - resume: ZVZZT
    messages: any
    book: [D buy 200 10.00]
