title: A hidden ISO stays at its limit while the quotes that it swept stand
ports: {m: rash, f: ouch42}
settings: {rulebook: [2015, 2019]}
steps:
  - away: 10.00 x 10.02
  - away: 10.00 x 10.03 venue=BATS
  - enter: A buy 100 10.05 non_displayed iso
    port: f
    messages: any
    book: [A buy 100 10.05 hidden]
  - away: 10.00 x 10.10
    messages: nothing
    book: [A buy 100 10.05 hidden]
