title: MOPB is canceled unless it can take every Protected Quotation within its limit
mirror: 11.00
ports: {trader: managed}
steps:
  - away: 10.90 x 11.02 ask_size=200
  - away: 10.90 x 11.03 venue=XNYS
  - enter: A buy 200 11.03 route=MOPB
    messages: [A accepted, A canceled 200 code=q]
  - enter: B buy 300 11.03 route=MOPB
    messages: [B accepted, B executed 200 11.02, B executed 100 11.03]
