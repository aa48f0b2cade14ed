title: A Non-Displayed Order ranks at the offer that it would cross, and moves or is canceled with it
settings: {rulebook: 2026}
ports: {managed: fix, fixed: ouch42}
steps:
  - away: 10.90 x 11.00
  - enter: A buy 100 11.02 non_displayed
  - enter: B buy 100 11.02 non_displayed
    port: fixed
    book: [A buy 100 11.00 hidden, B buy 100 11.00 hidden]
  - away: 10.90 x 11.01
    messages: B canceled
    book: A buy 100 11.01 hidden
  - enter: C buy 100 11.00 non_displayed
    port: fixed
  - away: 10.90 x 10.99
    messages: C canceled
    book: A buy 100 10.99 hidden
