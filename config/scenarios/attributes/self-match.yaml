title: Self-match prevention cancels the firm's resting order instead of trading with it
mirror: 11.00
ports:
  trader: {protocol: any, self_match: cancel_oldest}
steps:
  - enter: A sell 300 11.00
  - enter: B buy 500 11.00
    messages: [B accepted, A canceled 300]
    book: B buy 500 11.00
    history: A self_match_canceled 4757(a)(4)
