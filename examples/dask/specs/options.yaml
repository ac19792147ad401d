format: 1
title: European options on a cluster
source: Black (1976), The pricing of commodity contracts, Journal of Financial Economics 3
model: black
inputs: {spot: 100, strike: 105, maturity: 0.75, vol: 25%, rate: 4%, carry: 1%}

tables:
  prices:
    origin: ours
    says: The discounted payoff, integrated against the lognormal density with mpmath.
    given: [spot, vol]
    expect: [call, put]
    rows:
      - [80, 0.15, 0.0893131219, 23.7659951691]
      - [100, 0.25, 6.7009442992, 10.8226016025]
      - [130, 0.4, 31.4060345408, 6.1951547283]

properties:
  parity:
    says: A call less a put is the discounted forward contract.
    over: {spot: {from: 50, to: 200}, vol: {from: 0.05, to: 1}}
    cases: 1000
    holds: call - put ~= (spot * exp(carry * maturity) - strike) * exp(-rate * maturity)
  rises-with-volatility:
    says: Both options gain from volatility.
    over: {spot: {from: 50, to: 200}, vol: {from: 0.05, to: 1}}
    increasing: {call: vol, put: vol}
