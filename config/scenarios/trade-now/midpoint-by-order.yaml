title: With Midpoint Trade Now, a hidden order takes the Midpoint Peg Post-Only Order that locks it
settings: {rulebook: [2019, 2015]}
mirror: 11.00
ports: {hidden: any, pegger: any}
steps:
  - away: 11.00 x 11.06
  - enter: A sell 300 11.03 non_displayed midpoint_trade_now
    refused_on: [qix, 2015]
  - enter: B sell 100 11.03 non_displayed
  - enter: C buy 100 11.05 midpoint_peg_post_only
    port: pegger
    note: What is left of A stays ahead of B.
    messages: [C accepted, C executed 100 11.03 added, A executed 100 11.03 removed]
    book: [A sell 200 11.03 hidden, B sell 100 11.03 hidden]
    history: A executed 4703(n)
