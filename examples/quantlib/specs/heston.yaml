# yaml-language-server: $schema=../../../specs/spec.schema.json
format: 1
title: European options under Heston's stochastic variance
source: Reference values from reference.py
model: heston
inputs: {spot: 100, strike: 100, maturity: 1, rate: 0.05, dividend: 0, v0: 0.04, theta: 0.04, kappa: 1.5, xi: 0.3, rho: -0.5}

tables:
  reference:
    origin: ours
    says: Lewis's integral by adaptive quadrature.
    given: [spot, strike, maturity, rate, dividend, v0, theta, kappa, xi, rho]
    expect: [call, put]
    rows:
      - [103, 97, 0.731, 0.041, 0.017, 0.052, 0.037, 1.7, 0.43, -0.62, 11.60428824, 4.01229558]
      - [88, 104, 2.417, -0.006, 0.023, 0.11, 0.067, 0.8, 0.27, 0.35, 8.55587169, 30.83358599]
      - [121, 140, 14.93, 0.032, 0.009, 0.021, 0.083, 2.6, 0.91, -0.81, 48.26388219, 29.30157535]
  edges:
    origin: ours
    says: The same, at short maturities, low variance and perfect correlation.
    tolerance: {abs: 1e-6}
    given: [maturity, v0, xi, rho]
    expect: [call]
    rows:
      - [0.02, 0.04, 0.3, -0.7, 1.17751562]
      - [0.003, 0.04, 0.3, -0.5, 0.44444680]
      - [0.0001, 0.04, 0.3, -0.5, 0.08003802]
      - [0.02, 0.0001, 0.3, -0.5, 0.20150372]
      - [1, 0.04, 0.01, -0.5, 10.45480615]
      - [1, 0.04, 0.3, -1, 10.39859144]
      - [1, 0.04, 0.3, 1, 9.82259201]
      - [1, 0.04, 1, 1, 7.07127835]

properties:
  challenger-agrees:
    over:
      strike: {from: 70, to: 140}
      maturity: {from: 0.001, to: 30, log: true}
      v0: {from: 0.0001, to: 0.5, log: true}
      kappa: {from: 0.1, to: 5}
      xi: {from: 0.001, to: 2, log: true}
      rho: {from: -1, to: 1}
    examples: [{strike: 100, maturity: 0.02, v0: 0.0001, kappa: 1.5, xi: 0.3, rho: -0.5}]
    let:
      variance: theta * maturity + (v0 - theta) * (1 - exp(-kappa * maturity)) / kappa
      level: (v0 + kappa * theta * maturity) / xi
      # The characteristic function's tail falls as exp(-decay * u).
      decay: sqrt(1 - rho^2) * level
    # Leaves out only the refusals that `untested` lists.
    where: abs(rho) < 1 or level < 1000
    variants: {builtin: {pricer: builtin}}
    tolerance: {abs: 1e-5}
    holds: [call ~= builtin.call, put ~= builtin.put]
  becomes-black:
    says: As the volatility of a variance at its mean vanishes, the price becomes Black's.
    over: {strike: {from: 70, to: 140}, xi: {from: 1e-14, to: 1e-9, log: true}}
    cases: 50
    variants: {black: {model: black, inputs: {vol: =sqrt(v0), carry: =rate - dividend}}}
    tolerance: {abs: 1e-7}
    holds: call ~= black.call
  parity:
    over: {strike: {from: 70, to: 140}, dividend: {from: 0, to: 8%}, rho: {from: -1, to: 1}}
    cases: 50
    holds: call - put ~= spot * exp(-dividend * maturity) - strike * exp(-rate * maturity)

findings:
  slow-tail:
    title: QuantLib's default quadrature loses accuracy where the characteristic function dies slowly.
    severity: medium
    kind: limitation
    pricer: quantlib
    checks: [challenger-agrees]
    when: variance < 1e-4 or decay < 0.02
    reason: >
      The engine's default is a fixed quadrature rule, which loses accuracy where the characteristic
      function dies slowly. At the table of edges, adaptive quadrature sides with the built-in model.
  slow-tail-cells:
    title: QuantLib misprices short or low-variance Heston options by up to 0.7%.
    severity: low
    kind: waiver
    pricer: quantlib
    checks: ['edges/maturity=0.0001,*', 'edges/*,v0=0.0001,*', 'edges/*,rho=1,v0=0.04,xi=1/call']
    up_to: 0.0014
    owner: validator@example.com
    expires: 2027-12-31
    reason: The same fault, against the reference values. It is 0.7% of a one-week call at 1% volatility.

untested:
  zero-parameters: QuantLib refuses `xi`, `v0` or `kappa` at 0. See failing/unanswered.yaml.
  perfect-correlation-at-small-xi: >
    QuantLib refuses a `rho` of 1 or -1 once `level` is large. See failing/unanswered.yaml.
