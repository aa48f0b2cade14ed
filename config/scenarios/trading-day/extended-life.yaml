title: Two Midpoint Extended Life Orders trade once both have rested half a second
mirror: 10.02
ports: {trader: any}
steps:
  - away: 10.00 x 10.04
  - enter: A buy 300 10.04 midpoint_extended_life
    refused_on: qix
  - clock: 200ms
  - enter: B sell 200 10.00 midpoint_extended_life
  - clock: 499ms
    messages: nothing
  - clock: 1ms
    messages: [A executed 200 10.02, B executed 200 10.02]
