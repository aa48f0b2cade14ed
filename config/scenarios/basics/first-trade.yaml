# Start here: openbell scenario config/scenarios/basics/first-trade.yaml
settings: {rulebook: [2019, 2026]}
title: Two orders meet, and trade at the resting order's price
mirror: 11.00 # run it again with the sides swapped and the prices reflected around this one
ports: {maker: any, taker: any} # run it once on each protocol
steps:
  - away: 10.90 x 11.10 # the other markets' bid and offer
  - enter: A sell 300 11.02 # on the first port; it must be accepted, and nothing else may happen
    nbbo: 10.90 x 11.02
  - enter: B buy 100 11.05
    port: taker
    messages:
      - B accepted
      - B executed 100 11.02 removed
      - A executed 100 11.02 added
    book: A sell 200 11.02
  - cancel: A
    messages: canceled 200
    book: empty
