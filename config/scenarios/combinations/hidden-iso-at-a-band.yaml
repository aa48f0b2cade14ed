title: A hidden ISO that is held to a price band rests there
ports: {m: rash, f: ouch42}
settings: {symbols: [{symbol: ZVZZT, previous_close: 10.00}]}
steps:
  - away: 10.40 x 10.45
  - enter: A buy 100 10.60 non_displayed iso
    port: f
    messages: [A accepted]
    book: [A buy 100 10.50 hidden]
