title: The kill switch trips at its dollar limit, and the operator lifts it
settings:
  risk: [{port: trader, kill_switch: 2200}]
ports: {trader: any}
steps:
  - enter: A buy 300 11.00
  - fill: A 100
  - note: The second fill brings the day's executions to $2,200.
    fill: A 100
    messages: [A executed 100, A canceled]
  - enter: B buy 100 11.00
    messages: [B rejected]
  - lift_kill_switch: trader
  - enter: C buy 100 11.00
  - trip_kill_switch: trader
    messages: [C canceled]
  - note: Another firm's switch leaves this port's orders alone.
    trip_kill_switch: firm=WXYZ
  - lift_kill_switch: trader
  - enter: D buy 100 11.00
