# yaml-language-server: $schema=../../../specs/spec.schema.json
format: 1
title: European options on a lognormal asset
source: Reference values from reference.py
model: black
inputs: {spot: 100, strike: 100, maturity: 1, vol: 0.2, rate: 0.05, carry: 0.02}

tables:
  reference:
    origin: ours
    says: The payoff integrated against the lognormal density. No maturity is a whole day.
    given: [spot, strike, maturity, vol, rate, carry]
    expect: [call, put]
    rows:
      - [103, 97, 0.731, 0.23, 0.041, 0.017, 11.6979349206, 4.6251545862]
      - [61, 66, 0.252, 0.31, 0.083, 0.064, 2.2343398551, 6.1595904385]
      - [142, 120, 7.313, 0.12, -0.007, -0.021, 17.3568876615, 15.4785346430]
      - [99, 101, 29.97, 0.85, 0.025, 0.036, 136.0730377391, 46.1574454674]
      - [100.2, 100.1, 0.0001, 0.44, 0.06, 0.01, 0.2303628734, 0.1302632739]

properties:
  challenger-agrees:
    over:
      spot: {from: 10, to: 1000, log: true}
      maturity: {from: 1e-6, to: 50, log: true}
      vol: {from: 0, to: 3}
      rate: {from: -5%, to: 15%}
      carry: {from: -10%, to: 10%}
    examples: [{spot: 100, maturity: 1, vol: 1e-9, rate: 5%, carry: 0}]
    variants: {builtin: {pricer: builtin}}
    holds: [call ~= builtin.call, put ~= builtin.put]
  parity:
    over: {spot: {from: 50, to: 200}, maturity: {from: 0.01, to: 10}}
    holds: call - put ~= (spot * exp(carry * maturity) - strike) * exp(-rate * maturity)
  shape:
    over: {strike: {from: 50, to: 200}, vol: {from: 0.01, to: 1}}
    increasing: {call: vol, put: [vol, strike]}
    convex: {call: strike}

untested:
  expiry-today: QuantLib takes an option that expires today for expired, so the adapter refuses it.
