# Percentages do not reflect, so the offer has a file of its own.
title: A Market Maker Peg bid starts 8% away, and is reset when it is 9.5% away
settings: {rulebook: [2019, 2015, 2026]}
ports:
  maker: {protocol: any, market_maker: true}
steps:
  - away: 10.00 x 10.50
  - enter: A buy 100 10.00 market_maker_peg
    refused_on: fixed_2019
    book: A buy 100 9.20
    history: A posted 4702(b)(7)(A)
  - away: 10.16 x 10.50
    note: That is 9.45%.
    book: A buy 100 9.20
  - away: 10.17 x 10.50
    note: That is 9.54%. The new price, 9.3564, is rounded toward the best bid.
    book: A buy 100 9.36
    history: A repriced 4702(b)(7)(A)
