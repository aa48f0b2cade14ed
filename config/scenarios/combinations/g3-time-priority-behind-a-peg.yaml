title: 4702(a) - Post-Only Orders that only locked return in time order, though a peg stood in their way
settings: {seed: 2, symbols: [{symbol: ZVZZT, tick_pilot_group: 3}]}
mirror: 20.15
ports: {pegger: fix, poster: rash}
steps:
  - away: none x 20.30 venue=XNYS
  - away: 20.00 x 20.15
  - enter: P sell 200 primary_peg
  - enter: A buy 10 20.15 post_only
    port: poster
  - enter: B buy 20 20.15 post_only
    port: poster
  - enter: C buy 30 20.15 post_only
    port: poster
  - enter: D buy 40 20.15 post_only
    port: poster
  - away: none x none
    messages: any
    book: [A buy 10 20.15, B buy 20 20.15, C buy 30 20.15, D buy 40 20.15, P sell 200 20.30]
