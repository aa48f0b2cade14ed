title: Under $1, a Post-Only Order takes only if that makes up for the fee
settings: {rulebook: [2019, 2015], fees: {take: 0.003, rebate: 0}}
ports: {maker: any, taker: any}
steps:
  - enter: A sell 100 0.50
  - enter: B buy 100 0.5014 post_only
    port: taker
    note: The fee would be 0.0015 a share.
    book: [B buy 100 0.4999, A sell 100 0.50]
  - cancel: B
  - enter: C buy 100 0.5015 post_only
    port: taker
    messages: [C accepted, C executed 100 0.50 removed, A executed 100 0.50 added]
