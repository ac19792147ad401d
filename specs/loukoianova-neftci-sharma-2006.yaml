# yaml-language-server: $schema=spec.schema.json
format: 1
title: Contingent credit lines as reverse knock-out caps
source: >-
  E. Loukoianova, S. N. Neftci and S. Sharma (2006), Pricing and Hedging of Contingent Credit Lines,
  IMF Working Paper 06/13
model: contingent-line
inputs: # the base case of sections V.A and V.B
  notional: 1
  forward_rate: 6.7%
  credit_spread: 1.6%
  drawn_spread: 0.025
  barrier: 0.055
  vol_risky: 0.25
  vol_riskfree: 15%
  correlation: 0.5
  mean_reversion: 0.05
  long_run_rate: 6.5%
  caplet_vol: 15%
  first_reset: 1
  period: 1
  # Ours: the paper gives neither its steps nor the paths behind its figures.
  sampling: sobol
  paths: 4096
  steps_per_year: 8
cases: 12

# The paper prints shapes, not prices, and its text gives no axis ranges: the ranges below are ours.
# Claims about a few percent of the price use the deterministic engine, within its accuracy. The rest
# are simulated, and allow five standard errors, because 32 replicates have the tails of Student's t.
# Where only a few paths decide a knock-out, the standard error can miss them, so an `abs` beside
# `sigmas` allows for the payoff of a few paths.

tables:
  risky-forward:
    at: Sections V.A and V.B, initial values
    given: [method]
    expect: [risky_rate]
    unit: {risky_rate: '%'}
    rows:
      - [1, 8.3]
      - [2, 8.3]

  # ---- The figures, redrawn on ranges of ours ----
  figure-2:
    origin: ours
    at: Figure 2
    says: The payoff, as the price of a caplet that is about to reset.
    inputs: {first_reset: 1e-9, paths: 64}
    given: [method, credit_spread]
    show: [expected_payoff]
    rows:
      [[1, 0.02], [1, 0.025], [1, 0.035], [1, 0.045], [1, 0.054], [1, 0.055]]

  figure-3:
    origin: ours
    at: Figure 3
    says: Method 1's price, by drawn spread and risky volatility.
    inputs: {method: 1, paths: 1024}
    given: [drawn_spread, vol_risky]
    show: [price]
    rows:
      [[0.016, 0.05], [0.016, 0.15], [0.016, 0.25], [0.016, 0.35], [0.016, 0.5], [0.016, 0.8],
       [0.025, 0.05], [0.025, 0.15], [0.025, 0.25], [0.025, 0.35], [0.025, 0.5], [0.025, 0.8],
       [0.035, 0.05], [0.035, 0.15], [0.035, 0.25], [0.035, 0.35], [0.035, 0.5], [0.035, 0.8]]

  figure-4:
    origin: ours
    at: Figure 4
    says: Method 1's price, by barrier and risky volatility.
    inputs: {method: 1, paths: 1024}
    given: [barrier, vol_risky]
    show: [price]
    rows:
      [[0.04, 0.05], [0.04, 0.15], [0.04, 0.25], [0.04, 0.35], [0.04, 0.5], [0.04, 0.8],
       [0.055, 0.05], [0.055, 0.15], [0.055, 0.25], [0.055, 0.35], [0.055, 0.5], [0.055, 0.8],
       [0.08, 0.05], [0.08, 0.15], [0.08, 0.25], [0.08, 0.35], [0.08, 0.5], [0.08, 0.8]]

  figure-5:
    origin: ours
    at: Figure 5
    says: >-
      Method 1's price, by drawn spread and barrier. The volatility is 0.25, not the caption's 0.025.
    inputs: {method: 1, paths: 1024}
    given: [drawn_spread, barrier]
    show: [price]
    rows:
      [[0.016, 0.04], [0.016, 0.05], [0.016, 0.06], [0.016, 0.08], [0.016, 0.1], [0.016, 0.12],
       [0.025, 0.04], [0.025, 0.05], [0.025, 0.06], [0.025, 0.08], [0.025, 0.1], [0.025, 0.12],
       [0.035, 0.04], [0.035, 0.05], [0.035, 0.06], [0.035, 0.08], [0.035, 0.1], [0.035, 0.12]]

  figure-6:
    origin: ours
    at: Figure 6
    says: Method 2's price, by drawn spread and risky volatility.
    inputs: {method: 2, paths: 1024}
    given: [drawn_spread, vol_risky]
    show: [price]
    rows:
      [[0.016, 0.05], [0.016, 0.15], [0.016, 0.25], [0.016, 0.35], [0.016, 0.5], [0.016, 0.8],
       [0.025, 0.05], [0.025, 0.15], [0.025, 0.25], [0.025, 0.35], [0.025, 0.5], [0.025, 0.8],
       [0.035, 0.05], [0.035, 0.15], [0.035, 0.25], [0.035, 0.35], [0.035, 0.5], [0.035, 0.8]]

  figure-7:
    origin: ours
    at: Figure 7
    says: Method 2's price, by barrier and risky volatility.
    inputs: {method: 2, paths: 1024}
    given: [barrier, vol_risky]
    show: [price]
    rows:
      [[0.04, 0.05], [0.04, 0.15], [0.04, 0.25], [0.04, 0.35], [0.04, 0.5], [0.04, 0.8],
       [0.055, 0.05], [0.055, 0.15], [0.055, 0.25], [0.055, 0.35], [0.055, 0.5], [0.055, 0.8],
       [0.08, 0.05], [0.08, 0.15], [0.08, 0.25], [0.08, 0.35], [0.08, 0.5], [0.08, 0.8]]

  figure-8:
    origin: ours
    at: Figure 8
    says: Method 2's price, by drawn spread and barrier.
    inputs: {method: 2, paths: 1024}
    given: [drawn_spread, barrier]
    show: [price]
    rows:
      [[0.016, 0.04], [0.016, 0.05], [0.016, 0.06], [0.016, 0.08], [0.016, 0.1], [0.016, 0.12],
       [0.025, 0.04], [0.025, 0.05], [0.025, 0.06], [0.025, 0.08], [0.025, 0.1], [0.025, 0.12],
       [0.035, 0.04], [0.035, 0.05], [0.035, 0.06], [0.035, 0.08], [0.035, 0.1], [0.035, 0.12]]

  figure-9:
    origin: ours
    at: Figure 9
    says: The price, by correlation and risky volatility.
    inputs: {method: 2, paths: 1024}
    given: [correlation, vol_risky]
    show: [price]
    rows:
      [[-0.5, 0.05], [-0.5, 0.15], [-0.5, 0.25], [-0.5, 0.35], [-0.5, 0.5], [-0.5, 0.8],
       [0, 0.05], [0, 0.15], [0, 0.25], [0, 0.35], [0, 0.5], [0, 0.8],
       [0.9, 0.05], [0.9, 0.15], [0.9, 0.25], [0.9, 0.35], [0.9, 0.5], [0.9, 0.8]]

  figure-10:
    origin: ours
    at: Figure 10
    says: The price, by drawn spread and correlation.
    inputs: {method: 2, paths: 1024}
    given: [drawn_spread, correlation]
    show: [price]
    rows:
      [[0.016, -1], [0.016, -0.5], [0.016, 0], [0.016, 0.5], [0.016, 0.75], [0.016, 1],
       [0.025, -1], [0.025, -0.5], [0.025, 0], [0.025, 0.5], [0.025, 0.75], [0.025, 1],
       [0.035, -1], [0.035, -0.5], [0.035, 0], [0.035, 0.5], [0.035, 0.75], [0.035, 1]]

  figure-11:
    origin: ours
    at: Figure 11
    says: The price, by barrier and correlation.
    inputs: {method: 2, paths: 1024}
    given: [barrier, correlation]
    show: [price]
    rows:
      [[0.04, -1], [0.04, -0.5], [0.04, 0], [0.04, 0.5], [0.04, 0.75], [0.04, 1],
       [0.055, -1], [0.055, -0.5], [0.055, 0], [0.055, 0.5], [0.055, 0.75], [0.055, 1],
       [0.08, -1], [0.08, -0.5], [0.08, 0], [0.08, 0.5], [0.08, 0.75], [0.08, 1]]

  figure-12:
    origin: ours
    at: Figure 12
    says: The price against the correlation, at three risky volatilities.
    inputs: {method: 2, paths: 1024}
    given: [vol_risky, correlation]
    show: [price]
    rows:
      [[0.1, -1], [0.1, -0.5], [0.1, 0], [0.1, 0.5], [0.1, 0.75], [0.1, 1],
       [0.25, -1], [0.25, -0.5], [0.25, 0], [0.25, 0.5], [0.25, 0.75], [0.25, 1],
       [0.5, -1], [0.5, -0.5], [0.5, 0], [0.5, 0.5], [0.5, 0.75], [0.5, 1]]

  # ---- Reference values that the paper does not print ----
  base-case:
    origin: ours
    says: Crank-Nicolson in ln(f/(F + c*)) and ln F, extrapolated; other coordinates than the engine's.
    inputs: {engine: pde}
    given: [method]
    expect: [price, expected_payoff, vanilla_cap, knockout_probability]
    unit: {price: bp, expected_payoff: bp, vanilla_cap: bp, knockout_probability: '%'}
    tolerance: {rel: 1e-3}
    rows: &base-case
      - [1, 11.013, 12.917, 14.012, 1.1697]
      - [2, 16.428, 19.269, 32.833, 6.3901]

  base-case-plain:
    origin: ours
    says: The same values from the paper's plain sampling.
    inputs: {sampling: plain, paths: 262144}
    given: [method]
    expect: [price, expected_payoff, vanilla_cap, knockout_probability]
    unit: {price: bp, expected_payoff: bp, vanilla_cap: bp, knockout_probability: '%'}
    tolerance: {sigmas: 5, rel: 2e-3} # rel is for the bias of eight steps
    rows: *base-case

  generic-pde:
    origin: ours
    says: >-
      Crank-Nicolson in ln(f/(F + c*)) and ln F with SciPy's sparse LU, extrapolated from 200 by 48
      and 400 by 96 intervals. Halving those grids moves no value by 1e-4 of itself.
    inputs:
      engine: pde
      notional: 250
      forward_rate: 0.052
      credit_spread: 0.019
      drawn_spread: 0.022
      barrier: 0.061
      vol_risky: 0.29
      vol_riskfree: 0.12
      correlation: 0.35
      mean_reversion: 0.3
      long_run_rate: 0.043
      caplet_vol: 0.135
      first_reset: 0.8
      period: 0.45
      periods: 3
      term_out_periods: 2
      term_out_fee: 0.006
    given: [output]
    across: {method: [1, 2]}
    tolerance: {rel: 1e-3}
    rows:
      - [price,                1.250015,  1.219109]
      - [expected_payoff,      1.064467,  1.055327]
      - [vanilla_cap,          1.545143,  2.031761]
      - [knockout_probability, 0.0867888, 0.1432027]
      - [term_out_value,       0.3034479, 0.2785266]
      - [delta,                81.6456,   46.2342]
      - [vega,                 -1.45764,  -3.73526]

  generic-simulation:
    origin: ours
    says: >-
      The same solver, with a second layer for a drawn line. The errors are small enough that a bias
      of 2% fails.
    inputs:
      engine: simulation
      paths: 262144
      notional: 250
      forward_rate: 0.052
      credit_spread: 0.019
      drawn_spread: 0.022
      barrier: 0.061
      vol_risky: 0.29
      vol_riskfree: 0.12
      correlation: 0.35
      mean_reversion: 0.3
      long_run_rate: 0.043
      caplet_vol: 0.135
      first_reset: 0.8
      period: 0.45
      periods: 3
      term_out_periods: 2
      term_out_fee: 0.006
    given: [output]
    across: {method: [1, 2]}
    tolerance: {sigmas: 5, rel: 2e-3}
    rows:
      - [price,                1.250015,  1.219109]
      - [expected_payoff,      1.064467,  1.055327]
      - [vanilla_cap,          1.545143,  2.031761]
      - [knockout_probability, 0.0867888, 0.1432027]
      - [term_out_value,       0.3034479, 0.2785266]
      - [prepayment_value,     0.182020,  0.251735]

  calibration:
    origin: ours
    says: mpmath at 30 digits, with the two moments from a matrix exponential.
    inputs: {method: 2}
    given: [forward_rate, mean_reversion, long_run_rate, vol_riskfree, caplet_vol, first_reset, credit_spread]
    expect: [lambda, risky_rate]
    rows:
      - [0.067, 0.05, 0.065, 0.15, 0.15,  1,   0.016, 0.02795078849, 0.08300000000]
      - [0.052, 0.3,  0.043, 0.12, 0.135, 0.8, 0.019, 0.62212232143, 0.07100000000]
      - [0.021, 1.7,  0.048, 0.42, 0.31,  2.6, 0.004, -3.7729684640, 0.02500000000]
      - [0.044, 0.11, 0.058, 0.008, 0.09, 1.4, 0.012, -0.2780219442, 0.05600000000]

  discrete-monitoring:
    origin: ours
    says: With a fixed risk-free rate, repeated Gauss-Legendre quadrature over the surviving density.
    inputs: {monitoring: discrete, vol_riskfree: 0, paths: 131072}
    given: [steps_per_year]
    expect: [price]
    unit: {price: bp}
    tolerance: {sigmas: 5, abs: 0.02}
    rows:
      - [1,  24.07008011]
      - [4,  22.13634978]
      - [12, 20.06737783]

  figure-11-by-monitoring:
    origin: ours
    says: >-
      Figure 11's low barrier, watched monthly, quarterly and half-yearly. Half a million Sobol paths
      in NumPy, laid out by principal components.
    inputs: {method: 2, barrier: 0.04, monitoring: discrete, paths: 32768}
    given: [steps_per_year]
    across: {correlation: [0, 0.5]}
    expect: [price]
    unit: {price: bp}
    tolerance: {sigmas: 5, abs: 0.03}
    rows:
      - [12, 5.66, 6.41]
      - [4,  7.38, 7.89]
      - [2,  8.72, 8.93]

  pair-per-period:
    origin: ours
    says: Three caplets, each on its own pair of forwards, by Crank-Nicolson in the base case's coordinates.
    inputs:
      periods: 3
      forward_rates: [0.067, 0.07, 0.072]
      credit_spreads: [0.016, 0.018, 0.02]
      vols_risky: [0.25, 0.23, 0.21]
      paths: 32768
    given: [method]
    across: {engine: [pde, simulation]}
    expect: [price]
    unit: {price: bp}
    tolerance: {sigmas: 5, rel: 2e-3}
    rows:
      - [1, 37.584, 37.584]
      - [2, 38.881, 38.881]

  prior-alpha:
    origin: ours
    says: The same solver, with a first term of 0.1 in equation 21.
    inputs: {prior_alpha: 0.1, engine: pde}
    expect: [price]
    unit: {price: bp}
    tolerance: {rel: 1e-3}
    rows:
      - [12.525]

  prior-alpha-simulated:
    origin: ours
    says: The simulation against that value.
    inputs: {prior_alpha: 0.1, paths: 32768}
    expect: [price]
    unit: {price: bp}
    tolerance: {sigmas: 5, rel: 2e-3}
    rows:
      - [12.525]

  barrier-generic:
    origin: ours
    says: Reiner and Rubinstein's formulas in mpmath at 60 digits.
    model: barrier-option
    inputs: {spot: 97, rebate: 2.5, maturity: 1.7, rate: 0.043, carry: 0.017, vol: 0.27}
    given: [kind, barrier, strike]
    expect: [call, put]
    rows:
      - [up-and-out,   118, 83,  2.97399233474,  6.27113089337]
      - [up-and-out,   118, 103, 1.45463554352,  13.16440198357]
      - [up-and-out,   118, 124, 1.33448621602,  21.87751193156]
      - [up-and-in,    118, 83,  20.69041880014, 1.73646300806]
      - [up-and-in,    118, 103, 12.68747728810, 3.91105110641]
      - [up-and-in,    118, 124, 6.98966656887,  8.89964647809]
      - [down-and-out, 88,  83,  12.36083860074, 1.97683918310]
      - [down-and-out, 88,  103, 8.77928576875,  2.07650486055]
      - [down-and-out, 88,  124, 5.85562765884,  3.01812618555]
      - [down-and-in,  88,  83,  11.35449932972, 6.08168151391]
      - [down-and-in,  88,  103, 5.41375385845,  15.04987502501]
      - [down-and-in,  88,  124, 2.51945192164,  27.80995901968]

  barrier-edges:
    origin: ours
    says: >-
      The same formulas where doubles overflow, where the rebate's root is imaginary, and at or past
      the barrier.
    model: barrier-option
    given: [kind, spot, strike, barrier, rebate, maturity, rate, carry, vol]
    expect: [call, put]
    rows:
      - [up-and-out,   100, 105, 107,   4, 1, 0.03,  0.02, 1e-7, 0,            2.8917976477]
      - [up-and-out,   100, 105, 107,   4, 5, 0.03,  0.02, 1e-7, 3.6139681833, 3.6139681833]
      - [down-and-out, 100, 95,  90.48, 2, 1, 0.05,  -0.1, 1e-4, 0.6464888947, 3.4795267339]
      - [up-and-out,   100, 95,  120,   3, 2, -0.04, 0.01, 0.2,  2.6261603105, 9.2351150119]
      - [up-and-in,    110, 100, 107,   4, 1, 0.03,  0.02, 0.2,  15.453530883, 3.5926025257]
      - [down-and-out, 90,  100, 90,    4, 1, 0.03,  0.02, 0.2,  4.0000000000, 4.0000000000]

properties:
  # ---- Figures 3 to 8 ----
  falls-with-drawn-spread:
    at: Figures 3, 5, 6, 8 and 10
    says: The higher the drawn spread, the less likely a drawing, and the lower the price.
    over:
      method: [1, 2]
      vol_risky: {from: 0.025, to: 0.8} # 0.025 is Figure 5's caption, probably a slip for 0.25
      barrier: {from: 0.04, to: 0.12}
      drawn_spread: {from: 0.01, to: 0.04}
    tolerance: &noise {sigmas: 5}
    decreasing: {price: drawn_spread}

  rises-with-barrier:
    at: Figures 4, 5, 7, 8 and 11
    says: The higher the barrier, the less likely a knock-out, and the higher the price.
    over:
      method: [1, 2]
      vol_risky: {from: 0.025, to: 0.8}
      correlation: {from: -1, to: 1}
      barrier: {from: 0.03, to: 0.12}
    tolerance: *noise
    increasing: {price: barrier}

  flattens-in-barrier:
    at: Figures 5 and 8
    reading: Flat means within 1% of the plain cap, from a barrier of 0.12.
    says: The price flattens out once the barrier is high enough; from 0.12 it is within 1% of the cap.
    inputs: {engine: pde}
    over: {method: [1, 2], barrier: {from: 0.12, to: 0.3}}
    cases: 2
    holds: 0.99 * vanilla_cap <= price <= vanilla_cap

  hump-in-volatility:
    at: Figures 3, 4, 6, 7 and 9
    says: The price rises with the risky volatility, then declines as the knock-out takes over.
    over: {method: [1, 2], drawn_spread: [0.02, 0.025, 0.03]}
    sweep: {vol_risky: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8, 1]}
    inputs: {paths: 8192}
    tolerance: *noise
    holds: max(price) > first(price) and max(price) > last(price)

  initially-rises-with-volatility:
    at: Figures 3, 6 and 9
    says: The price initially rises with the risky volatility.
    over: {method: [1, 2], vol_risky: {from: 0, to: 0.2}}
    examples: [{method: 1, vol_risky: [0, 0.05]}, {method: 2, vol_risky: [0, 0.05]}, {method: 1, vol_risky: [0.15, 0.2]}]
    cases: 24
    tolerance: *noise
    increasing: {price: vol_risky}

  finally-falls-with-volatility:
    at: Figures 3, 6 and 9
    says: At high volatility the knock-out dominates, and the price declines.
    inputs: {paths: 8192}
    over: {method: [1, 2], correlation: {from: -1, to: 1}, vol_risky: {from: 0.35, to: 1}}
    tolerance: *noise
    decreasing: {price: vol_risky}

  peak-moves-right-with-barrier:
    at: Figures 4 and 7
    says: The volatility at which the price peaks increases with the barrier.
    over: {method: [1, 2], barrier: [0.04, 0.055]}
    sweep: {vol_risky: [0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6]}
    variants: {higher: {inputs: {barrier: =2 * barrier}}}
    holds: argmax(higher.price) > argmax(price)

  method-2-is-higher:
    at: Section V.B, on Figures 6 to 8
    reading: A few basis points are 0 to 15.
    says: Method 2's graphs are method 1's shifted up by a few basis points, here taken as 0 to 15.
    inputs: {engine: pde, method: 1}
    over: {vol_risky: [0.2, 0.25, 0.3, 0.4], barrier: [0.04, 0.055]}
    variants: {second: {inputs: {method: 2}}}
    tolerance: &grid {rel: 1e-3, abs: 1e-7}
    holds: price < second.price < price + 15bp

  # ---- Figures 9 to 12 ----
  falls-with-correlation-at-low-volatility:
    at: Figures 9 and 12
    says: At low risky volatility, a higher correlation calms the spread and lowers the price.
    inputs: {method: 2}
    over: {vol_risky: {from: 0.05, to: 0.1}, correlation: {from: -1, to: 1}}
    tolerance: *noise
    decreasing: {price: correlation}

  rises-with-correlation-at-high-volatility:
    at: Figures 9 and 12
    says: At high risky volatility, a higher correlation weakens the knock-out and raises the price.
    inputs: {method: 2, engine: pde}
    over: {vol_risky: [0.4, 0.6], correlation: {from: -1, to: 1}}
    cases: 4
    tolerance: *grid
    increasing: {price: correlation}

  flat-at-low-correlation:
    at: Figure 10
    reading: Almost flat means within 5% of the price at a correlation of 0.
    says: For low correlations the graph is almost flat, here taken as within 5% of its level at 0.
    inputs: {method: 2, engine: pde}
    over: {drawn_spread: [0.016, 0.025, 0.03], correlation: [-0.9, 0.25, 0.5]}
    variants: {uncorrelated: {inputs: {correlation: 0}}}
    holds: abs(price / uncorrelated.price - 1) < 5%

  falls-at-high-correlation:
    at: Figure 10
    says: For high correlations the price falls with the correlation.
    inputs: {method: 2, engine: pde}
    over: {drawn_spread: {from: 0.016, to: 0.03}, correlation: {from: 0.5, to: 1}}
    cases: 4
    tolerance: *grid
    decreasing: {price: correlation}

  falls-with-correlation-under-a-high-barrier:
    at: Figure 11
    says: With a barrier of 0.08, the price is clearly negatively related to the correlation.
    inputs: {method: 2, barrier: 0.08}
    over: {correlation: {from: -1, to: 1}}
    tolerance: *noise
    decreasing: {price: correlation}

  rises-with-correlation-under-a-low-barrier:
    at: Figure 11
    says: With a barrier of 0.04, the curve has a positive slope at high correlations.
    inputs: {method: 2, barrier: 0.04, engine: pde}
    over: {correlation: {from: 0, to: 1}}
    examples: [{correlation: [0.9, 1]}, {correlation: [0.5, 0.8]}]
    cases: 6
    tolerance: *grid
    increasing: {price: correlation}

  flat-in-correlation-under-a-low-barrier:
    at: Figure 11
    reading: >-
      Almost flat means within 5% of the price at a correlation of 0. The barrier is watched
      continuously.
    says: With a barrier of 0.04, the curve is almost flat at low correlations, again within 5%.
    inputs: {method: 2, barrier: 0.04, engine: pde, correlation: 0}
    variants: {half: {inputs: {correlation: 0.5}}}
    holds: abs(half.price / price - 1) < 5%

  flat-when-watched-half-yearly:
    says: That curve does rise by less than 5% if the barrier is watched only twice a year.
    inputs: {method: 2, barrier: 0.04, monitoring: discrete, correlation: 0, steps_per_year: 2, paths: 262144}
    variants: {half: {inputs: {correlation: 0.5}}}
    tolerance: {sigmas: 3}
    holds: half.price < 1.05 * price

  correlation-can-misprice:
    at: Figure 12
    reading: A dramatic mispricing is a factor of 10.
    says: If the correlation is off the mark, the line can be dramatically mispriced.
    inputs: {method: 2, correlation: 0}
    over: {vol_risky: [0.1, 0.25, 0.5]}
    variants: {correlated: {inputs: {correlation: 0.9}}}
    tolerance: *noise
    somewhere: price > 10 * correlated.price

  # ---- Section VI ----
  delta-changes-sign:
    at: Section VI
    says: Delta is first positive, and becomes negative as the spread approaches the barrier.
    inputs: {engine: pde}
    over: {method: [1, 2], first_reset: [0.25, 1]}
    sweep: {credit_spread: [0.016, 0.025, 0.04, 0.054]}
    tolerance: {abs: 1e-3}
    holds: first(delta) > 0 > last(delta) and argmax(delta) < argmin(delta)

  delta-swings-more-near-expiry:
    at: Section VI
    says: As expiry approaches, the pattern of delta becomes more pronounced.
    inputs: {paths: 16384}
    over: {method: [1, 2]}
    sweep: {credit_spread: [0.03, 0.053]}
    variants: {quarter: {inputs: {first_reset: 0.25}}, week: {inputs: {first_reset: 0.02}}}
    tolerance: *noise
    holds:
      - max(delta) < max(quarter.delta) < max(week.delta)
      - min(delta) > min(quarter.delta) > min(week.delta)

  # ---- The hazard rate ----
  hazard-drift-as-printed:
    at: Equation 25
    says: >-
      The hazard rate's drift is dF/(1 + dF) times [(1 + dH) alpha - dH sigma_H], where d is the period.
      By equation 21 the bracket is (1 + dH) times that equation's first term.
    inputs: {prior_alpha: 0.1}
    over: {vol_riskfree: [0, 0.15]}
    holds: hazard_drift ~= period * forward_rate / (1 + period * forward_rate) * (1 + period * hazard_rate) * prior_alpha

  hazard-drift-is-its-mean-change:
    says: The drift is the hazard rate's mean change over one short binomial step of equations 22 and 23.
    params: {dt: 1e-6}
    over:
      prior_alpha: {from: -0.5, to: 0.5}
      vol_riskfree: {from: 0, to: 0.5}
      vol_risky: {from: 0, to: 0.5}
      period: {from: 0.1, to: 2}
      credit_spread: {from: 0.001, to: 0.05}
    let:
      risky: forward_rate + credit_spread
      alpha: >-
        prior_alpha + period * risky * vol_risky / (1 + period * risky)
        - period * forward_rate * vol_riskfree / (1 + period * forward_rate)
      high: forward_rate * (1 + vol_riskfree * (sqrt(dt) - alpha * dt))
      low: forward_rate * (1 - vol_riskfree * (sqrt(dt) + alpha * dt))
    variants:
      up: {inputs: {forward_rate: =high, credit_spread: =risky * (1 + vol_risky * sqrt(dt)) - high}}
      down: {inputs: {forward_rate: =low, credit_spread: =risky * (1 - vol_risky * sqrt(dt)) - low}}
    tolerance: {abs: 1e-8}
    holds:
      - hazard_drift ~= ((up.hazard_rate + down.hazard_rate) / 2 - hazard_rate) / dt
      - (1 + period * hazard_rate) * (1 + period * forward_rate) ~= 1 + period * risky

  # ---- The calibration and the contract ----
  calibration-prices-the-caplet:
    at: Equations 32 and 33
    says: >-
      Lambda gives the at-the-money caplet its Black price. With f fixed and the strike at today's
      spread, the cap is a floorlet on F, and parity gives the caplet.
    inputs: {method: 2, vol_risky: 0, drawn_spread: 1.6%, steps_per_year: 16}
    over: {caplet_vol: {from: 0.1, to: 0.25}, long_run_rate: {from: 0.03, to: 0.09}}
    cases: 4
    let:
      growth: lambda * vol_riskfree - mean_reversion
      mean_rate: forward_rate * exp(growth) + mean_reversion * long_run_rate * expm1(growth) / growth
      caplet: vanilla_cap * (1 + risky_rate)^2 + mean_rate - forward_rate
    tolerance: {sigmas: 5, rel: 1e-3}
    holds: caplet ~= forward_rate * (2 * ncdf(caplet_vol / 2) - 1)

  line-is-a-sum-of-caplets:
    at: Equations 9 to 11
    says: >-
      The line is the sum of its caplets, each on its own pair of forwards. With the risk-free forwards
      fixed, each is an up-and-out call on its risky forward.
    inputs:
      engine: pde
      first_reset: 0.8
      period: 0.45
      periods: 2
      forward_rates: [0.052, 0.061]
      credit_spreads: [0.019, 0.013]
      vols_risky: [0.29, 0.33]
      vols_riskfree: [0, 0]
    let: {early: 1 + period * 0.071, late: 1 + period * 0.074}
    variants:
      one:
        model: barrier-option
        inputs: {spot: 0.071, strike: =0.052 + drawn_spread, barrier: =0.052 + barrier, maturity: 0.8, vol: 0.29, rate: 0, carry: 0}
      two:
        model: barrier-option
        inputs: {spot: 0.074, strike: =0.061 + drawn_spread, barrier: =0.061 + barrier, maturity: 1.25, vol: 0.33, rate: 0, carry: 0}
    tolerance: *grid
    holds: price ~= period * early^(-first_reset / period - 1) * (one.call + two.call / late)

  each-period-has-its-pair:
    says: On the same paths, each caplet pays what it would if its pair served every period.
    params: [size]
    over: {size: [1, 0.05]}
    inputs:
      method: 2
      periods: 2
      forward_rates: [0.052, 0.061]
      credit_spreads: [0.029, 0.023]
      vols_risky: [=0.29 * size, =0.33 * size]
      vols_riskfree: [=0.12 * size, =0.09 * size]
      caplet_vols: [=0.135 * size, =0.1 * size]
      sampling: plain # Sobol points depend on the whole schedule
      paths: 512
    variants:
      two:
        inputs: &second-pair
          {forward_rate: 0.061, credit_spread: 0.023, vol_risky: =0.33 * size, vol_riskfree: =0.09 * size,
           caplet_vol: =0.1 * size, forward_rates: [], credit_spreads: [], vols_risky: [], vols_riskfree: [],
           caplet_vols: []}
      two_early: {inputs: {<<: *second-pair, periods: 1}}
      one:
        inputs: {<<: *second-pair, periods: 1, forward_rate: 0.052, credit_spread: 0.029,
                 vol_risky: =0.29 * size, vol_riskfree: =0.12 * size, caplet_vol: =0.135 * size}
    holds:
      - expected_payoff ~= one.expected_payoff + two.expected_payoff - two_early.expected_payoff
      - knockout_probability ~= two.knockout_probability and lambda ~= one.lambda

  flat-lists-are-their-scalars:
    says: By either method and engine, lists that repeat one pair give every output that the pair does.
    inputs:
      first_reset: 0.5
      period: 0.5
      periods: 2
      term_out_periods: 1
      prior_alpha: 0.1
      forward_rates: [0.052, 0.052]
      credit_spreads: [0.021, 0.021]
      vols_risky: [0.29, 0.29]
      vols_riskfree: [0.12, 0.12]
      caplet_vols: [0.135, 0.135]
      paths: 512
    over: {method: [1, 2], engine: [simulation, pde]}
    variants:
      pair:
        inputs: {forward_rate: 0.052, credit_spread: 0.021, vol_risky: 0.29, vol_riskfree: 0.12, caplet_vol: 0.135,
                 forward_rates: [], credit_spreads: [], vols_risky: [], vols_riskfree: [], caplet_vols: []}
    holds:
      - '[price, expected_payoff, vanilla_cap] ~= [pair.price, pair.expected_payoff, pair.vanilla_cap]'
      - '[knockout_probability, term_out_value] ~= [pair.knockout_probability, pair.term_out_value]'
      - '[delta, vega, risky_rate, lambda] ~= [pair.delta, pair.vega, pair.risky_rate, pair.lambda]'
      - method == 2 or [hazard_rate, hazard_drift] ~= [pair.hazard_rate, pair.hazard_drift]

  every-output-follows-the-pairs:
    says: >-
      With different pairs, delta and vega move them all, the term-out adds to the price, and today's rates
      are the first pair's. Out of the barrier's reach, the line is the plain cap.
    inputs:
      periods: 2
      term_out_periods: 1
      forward_rates: [0.052, 0.061]
      credit_spreads: [0.029, 0.023]
      vols_risky: [0.29, 0.33]
      sampling: plain # so that every variant meets the same paths
      paths: 512
    over: {method: [1, 2]}
    variants:
      wider: {inputs: {credit_spreads: =credit_spreads + 0.0001}}
      tighter: {inputs: {credit_spreads: =credit_spreads - 0.0001}}
      wilder: {inputs: {vols_risky: =vols_risky + 0.001}}
      calmer: {inputs: {vols_risky: =vols_risky - 0.001}}
      bare: {inputs: {term_out_periods: 0}}
      safe: {inputs: {term_out_periods: 0, barrier: 5}}
    holds:
      - delta ~= (wider.price - tighter.price) / 0.0002
      - vega ~= (wilder.price - calmer.price) / 0.002
      - price ~= bare.price + term_out_value
      - vanilla_cap ~= safe.price
      - risky_rate ~= 0.052 + 0.029
      - method == 2 or hazard_rate ~= 0.029 / (1 + period * 0.052)

  bounds:
    at: Equations 7 to 10
    says: The line is worth no more than the plain cap, nor than the widest saving on every loan.
    inputs: {period: 0.5}
    over:
      method: [1, 2]
      vol_risky: {from: 0, to: 1}
      barrier: {from: 0.02, to: 0.2}
      periods: {from: 1, to: 3, integer: true}
    holds:
      - 0 <= price <= vanilla_cap
      - price <= expected_payoff <= max(barrier - drawn_spread, 0) * period * periods
      - 0 <= knockout_probability <= 1

  void-at-the-barrier:
    at: Equation 8
    says: A line whose spread starts at or past the barrier is void.
    over: {method: [1, 2], engine: [simulation, pde], credit_spread: [0.055, 0.08]}
    holds: price == 0 and knockout_probability == 1

  options-and-size:
    says: The price scales with the line, and the two options add to it. Their definitions are ours.
    inputs: {first_reset: 0.25, period: 0.25, periods: 4, term_out_periods: 4}
    over: {method: [1, 2], notional: {from: 1, to: 1e6, log: true}}
    cases: 2
    variants:
      twice: {inputs: {notional: =2 * notional}}
      bare: {inputs: {term_out_periods: 0, prepayment: false}}
    holds:
      - twice.price ~= 2 * price
      - price ~= bare.price + term_out_value + prepayment_value
      - term_out_value > 0 and prepayment_value > 0

  discrete-monitoring-is-worth-more:
    says: A barrier that is watched only at the ends of steps is missed more often.
    over: {method: [1, 2], vol_risky: {from: 0.3, to: 0.6}}
    cases: 4
    inputs: {paths: 16384, steps_per_year: 4}
    variants: {watched: {inputs: {monitoring: discrete}}}
    tolerance: *noise
    holds: watched.price > price

  # ---- Limits and challengers ----
  far-barrier:
    says: With the barrier out of reach, the line is the plain cap.
    inputs: {barrier: 100}
    over: {method: [1, 2], vol_risky: {from: 0, to: 0.6}}
    cases: 4
    holds: price ~= vanilla_cap and knockout_probability ~= 0

  far-barrier-after-earlier-periods:
    says: With a first term in equation 21 too, a line whose barrier is out of reach is the plain cap.
    inputs: {barrier: 100}
    over: {prior_alpha: [-0.3, 0.1]}
    holds: price ~= vanilla_cap

  zero-volatility:
    says: With nothing moving, the line pays today's saving for certain.
    inputs: {vol_risky: 0, vol_riskfree: 0, mean_reversion: 0}
    over: {method: [1, 2], credit_spread: {from: 0, to: 0.054}}
    cases: 6
    holds: price ~= max(credit_spread - drawn_spread, 0) / (1 + risky_rate)^2

  fixed-riskfree-rate:
    says: With the risk-free rate fixed, the caplet is an up-and-out call on the risky rate.
    inputs: {vol_riskfree: 0, mean_reversion: 0, paths: 16384}
    over: {method: [1, 2], vol_risky: {from: 0.1, to: 0.5}, barrier: {from: 0.05, to: 0.1}}
    cases: 4
    variants:
      exact:
        model: barrier-option
        inputs:
          spot: =forward_rate + credit_spread
          strike: =forward_rate + drawn_spread
          barrier: =forward_rate + barrier
          maturity: =first_reset
          vol: =vol_risky
          rate: 0
          carry: 0
    tolerance: {sigmas: 5, abs: 5e-6}
    holds: price ~= exact.call / (1 + risky_rate)^2

  lognormal-spread:
    says: With one factor and equal volatilities, the caplet is an up-and-out call on the spread.
    inputs: {engine: pde, method: 2, correlation: 1, mean_reversion: 0, vol_riskfree: =vol_risky, caplet_vol: =vol_risky}
    over: {vol_risky: {from: 0.4, to: 1}}
    cases: 3
    variants:
      exact:
        model: barrier-option
        inputs: {spot: =credit_spread, strike: =drawn_spread, maturity: =first_reset, vol: =vol_risky, rate: 0, carry: 0}
    tolerance: *grid
    holds: price ~= exact.call / (1 + risky_rate)^2

  simulation-agrees-with-pde:
    says: The two engines share no numerical method, and agree within the simulation's noise and bias.
    inputs: {paths: 32768, steps_per_year: 16}
    over: {method: [1, 2], vol_risky: {from: 0.2, to: 0.35}, credit_spread: {from: 0.01, to: 0.03}}
    cases: 4
    variants: {challenger: {inputs: {engine: pde}}}
    tolerance: {sigmas: 5, rel: 3e-3, abs: 3e-6}
    holds: price ~= challenger.price

  simulated-sensitivities-agree-with-pde:
    says: So do delta and vega.
    inputs: {paths: 131072}
    over: {method: [1, 2]}
    variants: {challenger: {inputs: {engine: pde}}}
    tolerance: {sigmas: 5, rel: 3e-3}
    holds: [delta ~= challenger.delta, vega ~= challenger.vega]

  # ---- The barrier option ----
  in-out-parity:
    says: Without a rebate, a knock-in and a knock-out make the plain option, and neither is negative.
    model: barrier-option
    inputs: {spot: 100}
    over:
      kind: [up-and-out, down-and-out]
      barrier: {from: 50, to: 200}
      strike: {from: 50, to: 200}
      maturity: {from: 0.01, to: 30, log: true}
      rate: {from: -0.1, to: 0.2}
      carry: {from: -0.2, to: 0.2}
      vol: {from: 1e-7, to: 3, log: true}
    cases: 300
    variants:
      twin: {inputs: {kind: "=if(kind == 'up-and-out', 'up-and-in', 'down-and-in')"}}
      plain: {model: black}
    holds:
      - call + twin.call ~= plain.call and put + twin.put ~= plain.put
      - min(call, put, twin.call, twin.put) >= 0

  barrier-out-of-reach:
    says: A knock-out whose barrier is out of reach is the plain option, whatever its rebate.
    model: barrier-option
    inputs: {spot: 100, rebate: 5, barrier: "=if(kind == 'up-and-out', 1e100, 1e-100)"}
    over:
      kind: [up-and-out, down-and-out]
      strike: {from: 50, to: 200}
      maturity: {from: 0.01, to: 30, log: true}
      rate: {from: -0.1, to: 0.2}
      carry: {from: -0.2, to: 0.2}
      vol: {from: 1e-7, to: 2, log: true}
    cases: 100
    variants: {plain: {model: black}}
    holds: call ~= plain.call and put ~= plain.put

  barrier-at-zero-volatility:
    says: Without volatility, the forward either stays below the barrier or reaches it at a known time.
    model: barrier-option
    inputs: {kind: up-and-out, spot: 100, strike: 105, rebate: 4, vol: 1e-12}
    over:
      barrier: {from: 101, to: 130}
      maturity: {from: 0.1, to: 5}
      rate: {from: -0.05, to: 0.1}
      carry: {from: 0.001, to: 0.1}
    cases: 100
    let:
      hit: ln(barrier / spot) / carry
      payoff: max(strike - spot * exp(carry * maturity), 0)
    holds: put ~= if(hit < maturity, rebate * exp(-rate * hit), payoff * exp(-rate * maturity))

findings:
  price-first-falls-with-volatility:
    kind: limitation
    title: At low risky volatility the price falls before it rises.
    severity: medium
    checks: [initially-rises-with-volatility]
    when: vol_risky < 0.125
    reason: >-
      The spread is calmest when the two rates move alike, not when the risky rate is still. From 0 to
      0.05, method 1 falls from 7.02 to 0.47 bp, and is nil near 0.15 x 6.7 / 8.3 = 0.12. Method 2
      falls from 6.42 to 4.10 bp.

  method-2-is-lower-where-knock-outs-dominate:
    kind: limitation
    title: Method 2 is the lower where knock-outs dominate.
    severity: low
    checks: [method-2-is-higher]
    when: vol_risky > 0.3 or (barrier < 0.055 and vol_risky > 0.2)
    reason: >-
      Method 2's spread is the more volatile, which lowers the price past its peak: 8.94 against
      10.03 bp at a volatility of 0.4, and 3.95 against 4.54 bp at a barrier of 0.04.

  flat-only-near-the-top:
    kind: limitation
    title: The price is flat in the correlation only near its peak.
    severity: low
    checks: [flat-at-low-correlation]
    when: correlation < 0 or (correlation > 0.25 and drawn_spread < 0.02)
    reason: >-
      The curve is a broad hump with its top between 0.1 and 0.5. At -0.9 the price is 13% to 18%
      lower than at 0; with a drawn spread of 0.016 it is 5.1% higher at 0.5.

  slope-turns-near-full-correlation:
    kind: limitation
    title: Under a low barrier the price turns down near full correlation.
    severity: low
    checks: [rises-with-correlation-under-a-low-barrier]
    when: correlation > 0.8
    reason: Near 1 the spread is so calm that fewer drawings outweigh fewer knock-outs.

  not-flat-under-a-low-barrier:
    kind: unexplained
    title: Figure 11's flat curve rises by 30% under continuous monitoring.
    severity: medium
    checks: [flat-in-correlation-under-a-low-barrier]
    reason: >-
      The price rises by 30%, from 3.03 bp at 0 to 3.95 bp at 0.5, as steeply as anywhere. Watched
      monthly it rises by 13%, quarterly by 7% and half-yearly by 2.5%, so only fewer than four looks
      a year make it flat. The paper gives no step. It may only look flat beside the same figure's
      38 bp at a barrier of 0.08.

  hazard-drift:
    kind: erratum
    title: Equation 25 has the period in place of a volatility.
    severity: low
    checks: [hazard-drift-as-printed]
    reason: >-
      The leading factor should be vol_riskfree x F/(1 + dF), not dF/(1 + dF). With vol_riskfree at 0, H
      is linear in the martingale f and has no drift, yet the printed one is not 0. In the base case
      with a first term of 0.1, it is 0.006373 for 0.000956. No price depends on it.

untested:
  plotted-values: The paper prints no price, and its plots were not digitised. Only their stated shapes are checked.
  market-practice: The volumes and fees of sections I and II are market facts, not results of the model.
  hedging-practice: Section VI's remarks on default swaps and diversification make no numerical claim.
