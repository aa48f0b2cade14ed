title: A Tier 1 Market Maker Peg stands 20% away until 09:45, and then 8%
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:44:00}}
ports: {maker: {protocol: managed, market_maker: true}}
steps:
  - away: 50.00 x 51.00
  - enter: A buy 100 50.00 market_maker_peg
    book: A buy 100 40.00
  - clock: 09:45:00
    book: A buy 100 46.00
  - away: 50.82 x 51.00
    note: It is 9.48% away, short of the Defined Limit of 9.5%.
    book: A buy 100 46.00
  - away: 50.83 x 51.00
    book: A buy 100 46.77
