title: A FIX client asks for a skipped message, and ignores a repeated one
ports: {trader: {protocol: [fix, flite-fix]}}
steps:
  - fault: gap
  - enter: A buy 300 11.00
  - fault: duplicate
  - fill: A 100
    messages: A executed 100 11.00
