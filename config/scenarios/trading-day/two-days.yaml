title: Two whole days, with their crosses, a halt and good-till-canceled orders
settings:
  clock: {schedule: nasdaq, start: 2019-09-03 04:00:00}
  symbols: [{symbol: ZVZZT, previous_close: 11.00}]
ports: {investor: managed, trader: any}
steps:
  - away: 10.90 x 11.20
  - enter: G buy 500 10.95 gtc
    note: Active in Market Hours only.
    book: empty
  - enter: H sell 600 11.10 gtc_system_hours max_floor=200
    book: [H sell 200 11.10, H sell 400 11.10 hidden]
  - enter: A buy 300 market_peg opening_cross ioc
    port: trader
  - enter: B sell 200 11.02 opening_cross ioc
    port: trader
  - clock: 09:30:00
    messages:
      - A executed 200 11.10
      - B executed 200 11.10
      - H executed 100 11.10
      - A executed 100 11.10
    market: [phase market_hours, crossed opening 300 11.10]
    bands: 9.99 x 12.21
    book: [G buy 500 10.95, H sell 100 11.10, H sell 400 11.10 hidden]

  - clock: 12:00:00
  - halt: ZVZZT
  - enter: C sell 200 10.95
    port: trader
    book: [G buy 500 10.95, C sell 200 10.95, H sell 100 11.10, H sell 400 11.10 hidden]
  - resume: ZVZZT 5m
    market: quoting T3
  - clock: 5m
    messages: [G executed 200 10.95, C executed 200 10.95]
    market: [crossed halt 200 10.95, trading]
    book: [G buy 300 10.95, H sell 100 11.10, H sell 400 11.10 hidden]

  - enter: D buy 100 10.93
    port: trader
  - enter: E buy 200 11.10 closing_cross ioc
    port: trader
  - clock: 16:00:00
    messages:
      - H executed 100 11.10
      - H executed 100 11.10
      - E executed 100 11.10
      - E executed 100 11.10
      - D canceled 100
    market: [phase post_market, crossed closing 200 11.10]
    book: [H sell 200 11.10, H sell 100 11.10 hidden]
  - clock: 20:00:00
    market: phase closed
    book: empty

  - clock: 2019-09-04 04:00:00
    market: phase pre_market
    book: [H sell 200 11.10, H sell 100 11.10 hidden]
  - enter: F sell 100 market_peg opening_cross ioc
    port: trader
  - clock: 09:30:00
    messages: [G executed 100 10.95, F executed 100 10.95]
    market: [phase market_hours, crossed opening 100 10.95]
    book: [G buy 200 10.95, H sell 200 11.10, H sell 100 11.10 hidden]
  - enter: J buy 200 11.10
    port: trader
    messages: [J accepted, J executed 200 11.10, H executed 200 11.10]
    book: [G buy 200 10.95, H sell 100 11.10]
  - enter: K sell 200 market_peg closing_cross ioc
    port: trader
  - clock: 16:00:00
    messages: [G executed 200 10.95, K executed 200 10.95]
    market: [phase post_market, crossed closing 200 10.95]
    book: H sell 100 11.10
  - cancel: H
  - clock: 20:00:00
    market: phase closed
    book: empty
