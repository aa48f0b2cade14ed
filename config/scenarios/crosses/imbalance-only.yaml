title: An Imbalance Only bid follows Nasdaq's bid up to its limit
mirror: 20.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 15:54:00}}
ports: {trader: any}
steps:
  - enter: A buy 100 20.00
  - enter: I buy 900 20.05 imbalance_only closing_cross ioc
  - enter: S sell 500 market_peg closing_cross ioc
  - clock: 15:55:00
    market: imbalance closing near=20.00
  - enter: B buy 100 20.07
  - clock: 1s
    market: imbalance closing near=20.05
