title: A Post-Only ISO displays at another market's quote, and opens that price to others
settings: {rulebook: [2019, 2015, 2026]}
mirror: 11.00
ports: {sweeper: any, follower: any}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.00 post_only iso
    note: Marking it ISO says that its owner has swept the other market.
    book: A buy 100 11.00
  - enter: B buy 100 11.00
    port: follower
    note: B is no ISO, yet it need not slide.
    book: [A buy 100 11.00, B buy 100 11.00]
