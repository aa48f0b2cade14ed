title: A peg with no quote waits off the book for one second
settings: {rulebook: 2026}
ports: {trader: [fix, rash, ouch50]}
steps:
  - away: none x 11.06
  - enter: A buy 100 11.10 primary_peg
    book: empty
  - clock: 999ms
  - away: 11.00 x 11.06
    messages: any
    book: A buy 100 11.00
  - away: none x 11.06
    messages: any
    book: empty
  - clock: 999ms
    messages: nothing
  - clock: 1ms
    messages: A canceled
