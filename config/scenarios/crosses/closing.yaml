title: The Closing Cross finds the price at which most shares trade, and fills hidden size last
mirror: 20.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 15:54:00}}
ports: {buyer: any, seller: any}
steps:
  - enter: B1 buy 1000 market_peg closing_cross ioc
  - enter: B2 buy 300 20.03 closing_cross ioc
  - enter: B3 buy 200 20.00 system_hours
  - {port: seller, enter: S1 sell 400 market_peg closing_cross ioc}
  - {port: seller, enter: S2 sell 300 20.01 closing_cross ioc}
  - {port: seller, enter: S3 sell 200 20.02 system_hours}
  - {port: seller, enter: S4 sell 300 20.03 non_displayed system_hours}
  - {port: seller, enter: S5 sell 200 20.03 system_hours}
  - {port: seller, enter: S6 sell 100 20.02 imbalance_only closing_cross ioc}
  - clock: 15:59:59
    note: There is no far price, since cross orders alone would leave market orders unfilled.
    market: imbalance closing paired=800 buy=500 reference=20.02 near=20.03 far=none
  - clock: 16:00:00
    market: [phase post_market, crossed closing 1300 20.03]
    messages:
      - B1 executed 400 20.03
      - B1 executed 300 20.03
      - B1 executed 200 20.03
      - B1 executed 100 20.03
      - B2 executed 200 20.03
      - B2 executed 100 20.03
      - S1 executed 400 20.03
      - S2 executed 300 20.03
      - S3 executed 200 20.03
      - S6 executed 100 20.03
      - S5 executed 200 20.03
      - S4 executed 100 20.03
    book: [B3 buy 200 20.00, S4 sell 200 20.03 hidden]
