title: Every test group takes prices only in multiples of five cents
settings:
  rulebook: [2019, 2015]
  symbols:
    - {symbol: ONE, tick_pilot_group: 1}
    - {symbol: TWO, tick_pilot_group: 2}
    - {symbol: THREE, tick_pilot_group: 3}
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 10.01 symbol=ONE
    messages: A rejected
  - enter: B buy 100 10.04 symbol=TWO
    messages: B rejected
  - enter: C buy 100 10.06 symbol=THREE
    messages: C rejected
  - enter: D buy 100 10.05 symbol=THREE
    book: D buy 100 10.05
