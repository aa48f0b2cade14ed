title: A hidden order that a Post-Only Order locks counts as one cent back
mirror: 10.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:27:00}}
ports: {trader: any}
steps:
  - enter: H sell 100 10.02 non_displayed
  - enter: P buy 100 10.02 post_only
  - enter: M buy 100 market_peg opening_cross ioc
  - clock: 09:30:00
    messages: [H executed 100 10.03, M executed 100 10.03]
    book: P buy 100 10.02
