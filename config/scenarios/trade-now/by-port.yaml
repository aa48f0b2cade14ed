title: A RASH or FIX port can give every order Trade Now
mirror: 11.00
ports:
  hidden: {protocol: [rash, fix], trade_now: true}
  poster: any
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - enter: B buy 100 11.02 post_only
    port: poster
    messages: [B accepted, B executed 100 11.02 added, A executed 100 11.02 removed]
    book: empty
