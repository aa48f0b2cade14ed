title: Orders are taken from 04:00 to 20:00, and other markets are protected only in Market Hours
mirror: 11.00
settings: {clock: {schedule: nasdaq, start: 2019-09-03 04:00:00}}
ports: {trader: any}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02
    note: Before the open it may cross another market.
    book: A buy 100 11.02
  - cancel: A
  - clock: 09:30:00
    market: [phase market_hours, crossed opening 0]
  - enter: B buy 100 11.02
    book: B buy 100 11.00 displayed=10.99
  - enter: C buy 100 10.95 system_hours
  - clock: 16:00:00
    messages: B canceled
    market: [phase post_market, crossed closing 0]
    book: C buy 100 10.95
  - clock: 20:00:00
    messages: C canceled
    market: phase closed
    book: empty
