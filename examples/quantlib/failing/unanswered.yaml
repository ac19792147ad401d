# yaml-language-server: $schema=../../../specs/spec.schema.json
format: 1
title: Valid inputs that QuantLib refuses or answers with NaN, which no finding can cover
source: Reference values from reference.py

tables:
  heston:
    origin: ours
    says: With `xi` at 0, the price is Black's at a volatility of 20%.
    model: heston
    inputs: {spot: 100, strike: 100, rate: 0.05, dividend: 0, v0: 0.04, theta: 0.04, kappa: 1.5}
    given: [maturity, xi, rho]
    expect: [call]
    rows:
      - [1, 0, -0.5, 10.45058357]
      - [30, 0.001, -1, 79.515797]
  barrier:
    origin: ours
    says: A spot past the barrier has earned the rebate; a negative rate is no obstacle to one.
    model: barrier-option
    inputs: {strike: 105, barrier: 107, rebate: 4, maturity: 1, carry: 0.02, vol: 0.2}
    given: [spot, rate]
    expect: [put]
    rows:
      - [108, 0.03, 4.00000000]
      - [100, -0.01, 8.67319413]
