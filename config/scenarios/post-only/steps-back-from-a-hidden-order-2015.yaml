title: Under the 2015 rules, a Post-Only Order steps back from a hidden order
settings: {rulebook: 2015}
mirror: 11.00
ports: {first: any, second: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - enter: B buy 100 11.02 post_only
    port: second
    book:
      - B buy 100 11.01
      - A sell 100 11.02 hidden
    history: B posted 4702(b)(4)(A)
