format: 1
title: Zero-coupon bond
model: zero-coupon

tables:
  prices:
    origin: ours
    says: 100 exp(-rate maturity), to four decimals.
    given: [maturity]
    across: {rate: [2%, 5%]}
    expect: [price]
    rows:
      - [0.5, 99.0050, 97.5310]
      - [10, 81.8731, 60.6531]

properties:
  falls-with-rate:
    over: {rate: {from: -1%, to: 15%}, maturity: {from: 0.1, to: 30}}
    decreasing: {price: rate}
    convex: {price: rate}
