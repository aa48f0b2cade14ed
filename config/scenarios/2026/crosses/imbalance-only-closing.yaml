title: An Imbalance Only buy for the closing cross follows the bid, up to its limit - 4702(b)(13)
settings: {rulebook: 2026, clock: {schedule: nasdaq, start: 2026-12-18 15:54:00}}
ports: {trader: ouch50}
steps:
  - enter: Low buy 100 10.98 system_hours
  - enter: Bid buy 100 10.99 system_hours
  - enter: I buy 100 11.00 imbalance_only closing_cross
  - enter: S sell 100 market_peg closing_cross ioc
  - clock: 15:55:00
    market: imbalance closing paired=100 reference=10.99
  - cancel: Bid
  - clock: 1s
    market: imbalance closing paired=100 reference=10.98
  - enter: High buy 100 11.01 system_hours
  - clock: 1s
    note: At its limit of 11.00 it is under the bid, so it pairs with nothing.
    market: imbalance closing paired=0 sell=100
