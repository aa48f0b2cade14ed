title: A Price to Display Order steps back from another market before it trades
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports:
  other: any
  maker: {protocol: any, market_maker: true}
steps:
  - away: 11.00 x 11.02
  - enter: A sell 100 11.01 non_displayed
  - enter: B sell 100 11.02 non_displayed
  - enter: C buy 300 11.05 price_to_display
    port: maker
    note: A Price to Comply Order would have reached B too.
    messages: [C accepted, C executed 100 11.01 removed, A executed 100 11.01 added]
    book: [C buy 200 11.01, B sell 100 11.02 hidden]
    history: C posted 4702(b)(2)(A)
