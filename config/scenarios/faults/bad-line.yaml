title: A late, broken-up and throttled line changes no message
settings:
  faults: [{kind: delay, delay_ms: 1, jitter_ms: 3}]
ports: {trader: any}
steps:
  - fault: fragment max_bytes=60
  - fault: throttle trader per_second=500
  - enter: A buy 100 11.00
  - enter: B sell 300 11.00
    messages: [B accepted, A executed 100, B executed 100]
  - clear_faults: all
  - cancel: B
