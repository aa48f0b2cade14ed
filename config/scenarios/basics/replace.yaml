title: A replace that adds shares goes to the back of the queue
mirror: 11.00
ports: {trader: any}
steps:
  - enter: A buy 100 11.00
  - enter: B buy 100 11.00
  - replace: A by C buy 200 11.00
    note: RASH and QIX have no message for a replace.
    refused_on: [rash, qix]
    book: [B buy 100 11.00, C buy 200 11.00]
