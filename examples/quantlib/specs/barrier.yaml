# yaml-language-server: $schema=../../../specs/spec.schema.json
format: 1
title: Barrier options with a rebate
source: Reference values from reference.py
model: barrier-option
inputs:
  {spot: 100, strike: 105, barrier: 107, rebate: 4, maturity: 1, rate: 0.03, carry: 0.02, vol: 0.2}

tables:
  reference:
    origin: ours
    says: The payoff integrated with a Brownian bridge's survival, and the rebate by hitting time.
    inputs: {spot: 101, rebate: 2.5, maturity: 0.731, rate: 0.047, carry: 0.013, vol: 0.27}
    given: [kind, barrier, strike]
    expect: [call, put]
    rows:
      - [up-and-out, 117, 83, 4.78917231, 3.20097225]
      - [up-and-out, 117, 104, 1.43781458, 10.00786107]
      - [up-and-out, 117, 122, 1.23202513, 18.50914009]
      - [up-and-in, 117, 83, 18.06090736, 1.32522285]
      - [up-and-in, 117, 104, 9.19689223, 2.59371768]
      - [up-and-in, 117, 122, 4.31009853, 6.39193251]
      - [down-and-out, 88, 83, 16.67065555, 1.41944138]
      - [down-and-out, 88, 104, 8.57747534, 1.95049238]
      - [down-and-out, 88, 122, 4.30400200, 5.06921721]
      - [down-and-in, 88, 83, 6.18421950, 3.11154910]
      - [down-and-in, 88, 104, 2.06202686, 10.65588176]
      - [down-and-in, 88, 122, 1.24291704, 19.83665077]
  edges:
    origin: ours
    says: The same, at the barrier and at low volatility. A carry of 6.7% ends near the barrier.
    given: [spot, vol, carry]
    expect: [call, put]
    rows:
      - [107, 0.2, 0.02, 4.00000000, 4.00000000]
      - [100, 1e-07, 0.02, 0.00000000, 2.89179765]
      - [100, 0.01, 0.067, 2.48686297, 1.96561427]
      - [100, 0.003, 0.067, 2.59860010, 1.63654700]

properties:
  challenger-agrees-up:
    over:
      kind: [up-and-out, up-and-in]
      barrier: {from: 100, to: 150}
      strike: {from: 70, to: 140}
      maturity: {from: 0.001, to: 30, log: true}
      carry: {from: -10%, to: 10%}
      vol: {from: 1e-7, to: 2, log: true}
    examples: [{kind: up-and-out, barrier: 107, strike: 105, maturity: 1, carry: 6.7%, vol: 0.003}]
    variants: {builtin: {pricer: builtin}}
    tolerance: {abs: 1e-5}
    holds: [call ~= builtin.call, put ~= builtin.put]
  challenger-agrees-down:
    over:
      kind: [down-and-out, down-and-in]
      barrier: {from: 60, to: 100}
      strike: {from: 70, to: 140}
      maturity: {from: 0.001, to: 30, log: true}
      carry: {from: -10%, to: 10%}
      vol: {from: 1e-7, to: 2, log: true}
    examples: [{kind: down-and-out, barrier: 93, strike: 105, maturity: 1, carry: -7%, vol: 0.003}]
    variants: {builtin: {pricer: builtin}}
    tolerance: {abs: 1e-5}
    holds: [call ~= builtin.call, put ~= builtin.put]
  in-out-parity:
    inputs: {rebate: 0}
    over: {spot: {from: 70, to: 107}, vol: {from: 0.01, to: 1}, rate: {from: -3%, to: 10%}}
    variants: {knock_in: {inputs: {kind: up-and-in}}, plain: {model: black}}
    holds: [call + knock_in.call ~= plain.call, put + knock_in.put ~= plain.put]

findings:
  low-volatility:
    title: QuantLib's barrier formula breaks down at very low volatility.
    severity: medium
    kind: limitation
    pricer: quantlib
    checks: ['challenger-agrees-*']
    when: abs(2 * carry / vol^2 * ln(barrier / spot)) > 600
    reason: >
      The formula multiplies a power of barrier / spot by a tiny probability. As that power nears
      the largest double, exp(709), the engine loses the product. At the table of edges, quadrature
      sides with the built-in model.
  low-volatility-cells:
    title: At a volatility of 0.3%, QuantLib misprices the barrier put by 2%.
    severity: medium
    kind: waiver
    pricer: quantlib
    checks: ['edges/*,vol=0.003']
    up_to: 0.035
    owner: validator@example.com
    expires: 2027-12-31
    reason: The same fault, against the reference values. It is 2% of the put.

untested:
  past-the-barrier: QuantLib refuses a spot past the barrier. See failing/unanswered.yaml.
  rebate-at-negative-rates: QuantLib may answer NaN. See failing/unanswered.yaml.
