title: An order whose hours begin in a halt stays ahead of a later one
ports: {m: rash}
settings: {clock: {schedule: nasdaq, start: 2019-09-03 09:00:00}, symbols: [{symbol: ZVZZT, previous_close: 10.00}], rulebook: [2015, 2019]}
steps:
  - halt: ZVZZT
  - enter: A buy 100 10.00 gtc
    messages: any
  - clock: 09:31:00
  - enter: B buy 100 10.00 gtc
    messages: any
  - resume: ZVZZT
    messages: any
    book: [A buy 100 10.00, B buy 100 10.00]
