title: 15 seconds at a band pause the symbol, and its collar widens until the cross fits
settings: {symbols: [{symbol: ZVZZT, previous_close: 40.00}]}
ports: {trader: any}
steps:
  - enter: A sell 100 38.00
  - clock: 15s
    market: [paused LUDP, collars 36.10 42.00]
  - enter: B sell 200 36.00
  - enter: C buy 100 36.00
  - clock: 5m
    market: collars 34.20 42.00 extensions=1
  - clock: 5m
    messages: [B executed 100 36.00, C executed 100 36.00]
    market: [crossed halt 100 36.00, trading, short_sale_test 2]
    bands: 34.20 x 37.80
