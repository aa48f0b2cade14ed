title: A Post-Only Order posts at its limit, though that locks a hidden order
settings: {rulebook: [2019, 2026]}
mirror: 11.00
ports: {first: any, second: any}
steps:
  - away: 10.90 x 11.04
  - enter: A sell 100 11.02 non_displayed
  - enter: B buy 100 11.02 post_only
    port: second
    book:
      - B buy 100 11.02
      - A sell 100 11.02 hidden
