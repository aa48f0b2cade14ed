title: A bid entered in a halt counts in the midpoint as soon as trading resumes
ports: {m: rash, f: ouch42}
steps:
  - away: 10.00 x 10.10
  - enter: A buy 100 10.10 midpoint_extended_life
    port: f
    messages: any
  - enter: B sell 100 10.00 midpoint_extended_life
    port: f
    messages: any
  - halt: ZVZZT
  - clock: 1s
  - enter: C buy 100 10.10
    messages: any
  - resume: ZVZZT
    messages: nothing
