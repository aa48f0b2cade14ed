title: On OUCH, a Post-Only Order that stepped back is canceled once the way is clear
settings: {rulebook: 2026}
ports: {trader: ouch42}
steps:
  - enter: A sell 100 11.00
  - enter: B buy 100 11.00 post_only
    book: [B buy 100 10.99, A sell 100 11.00]
  - cancel: A
    messages: [A canceled, B canceled]
