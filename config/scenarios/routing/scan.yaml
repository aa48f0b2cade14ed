title: SCAN takes the book, routes, posts, and then stays
mirror: 11.00
ports: {trader: any, other: any}
steps:
  - away: 10.90 x 11.02 ask_size=200
  - enter: S sell 100 11.02
    port: other
  - enter: A buy 500 11.02 route=SCAN
    refused_on: fixed
    messages:
      - A accepted
      - A executed 100 11.02 removed
      - A executed 200 11.02 code=X
      - S executed 100 11.02
    book: A buy 200 11.02
    away_book: 10.90 x none
  - away: 10.90 x 11.02
    book: A buy 200 11.02
