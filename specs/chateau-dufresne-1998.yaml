# yaml-language-server: $schema=spec.schema.json
format: 1
title: The stochastic-volatility put in a credit line commitment
source: >-
  J.-P. Chateau and D. Dufresne (1998), Pricing the Stochastic Volatility Put Option of Banks' Credit
  Line Commitments, Research Paper 51, Centre for Actuarial Studies, University of Melbourne
model: stochvol-commitment
# Table 1, entries 11 to 15, column 3. The paper's b is -kappa, and its a is kappa * theta.
inputs:
  indebtedness: 99
  par: 100
  maturity: 0.5
  elapsed: 0.5
  rate: 0.04
  v0: 0.002
  theta: 0.002
  kappa: 2
  xi: 0.075
  rho: -0.2
  upfront_fee: 0.25%
  usage_fee: 0.25%
  takedown: 0.5
  method: series

tables:
  table-1:
    at: Table 1, slow reversion (a = 0.004, b = -2)
    given: [indebtedness, output]
    across: {rho: [-1, -0.5, -0.2, 0.2, 0.5, 1.0]}
    unit: {bias: '%'}
    tolerance: &three-decimals # the paper drops trailing zeros
      {put: {decimals: 3}, cnv1: {decimals: 3}, exposure: {decimals: 3}}
    rows:
      - [100,  put,       0.594,  0.545,  0.509,  0.454,  0.407,  0.319]  # 1
      - [100,  bias,       18.6,    8.8,    1.7,   -9.3,  -18.7,  -36.4]  # 2
      - [100,  cnv1,     -0.094, -0.045, -0.009,  0.046,  0.093,  0.181]  # 3
      - [100,  cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 4
      - [100,  exposure,  0.081,  0.105,  0.123,  0.151,  0.174,  0.218]  # 5
      - [99.5, put,       0.711,  0.669,  0.639,  0.595,  0.558,  0.488]  # 6
      - [99.5, bias,       10.5,    4.0,   -0.6,   -7.5,  -13.3,  -24.1]  # 7
      - [99.5, cnv1,     -0.211, -0.169, -0.139, -0.095, -0.057,  0.012]  # 8
      - [99.5, cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 9
      - [99.5, exposure,  0.022,  0.043,  0.058,   0.08,  0.099,  0.133]  # 10
      - [99,   put,        0.85,  0.818,  0.797,  0.766,  0.741,  0.695]  # 11
      - [99,   bias,        4.4,    0.6,   -2.0,   -5.8,   -8.9,  -14.5]  # 12
      - [99,   cnv1,     -0.349, -0.318, -0.297, -0.266, -0.241, -0.195]  # 13
      - [99,   cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 14
      - [99,   exposure, -0.047, -0.032, -0.021, -0.006,  0.007,   0.03]  # 15
      - [98.5, put,       1.012,  0.996,  0.986,  0.971,  0.959,  0.938]  # 16
      - [98.5, bias,       -0.2,   -1.8,   -2.8,   -4.2,   -5.4,   -7.5]  # 17
      - [98.5, cnv1,     -0.512, -0.496, -0.486, -0.471, -0.459, -0.438]  # 18
      - [98.5, cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 19
      - [98.5, exposure, -0.128, -0.121, -0.116, -0.108, -0.102,  -0.91]  # 20
      - [98,   put,       1.202,  1.206,  1.209,  1.211,  1.212,  1.214]  # 21
      - [98,   bias,       -3.6,   -3.2,   -3.0,   -2.8,   -2.7,   -2.6]  # 22
      - [98,   cnv1,     -0.702, -0.706, -0.708, -0.711, -0.712, -0.714]  # 23
      - [98,   cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 24
      - [98,   exposure, -0.233, -0.226, -0.227, -0.228, -0.229, -0.229]  # 25

  table-2:
    at: Table 2, fast reversion (a = 0.02, b = -10)
    inputs: {kappa: 10}
    given: [indebtedness, output]
    across: {rho: [-1, -0.5, -0.2, 0.2, 0.5, 1.0]}
    unit: {bias: '%'}
    tolerance: *three-decimals
    rows:
      - [100,  put,        0.55,  0.526,  0.509,  0.485,  0.446,  0.431]  # 1
      - [100,  bias,        9.9,    5.0,    1.7,   -3.1,   -6.9,  -14.0]  # 2
      - [100,  cnv1,      -0.05, -0.026,  -0.09,  0.015,  0.034,  0.069]  # 3
      - [100,  cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 4
      - [100,  exposure,  0.102,  0.115,  0.123,  0.135,  0.145,  0.162]  # 5
      - [99.5, put,       0.681,  0.662,  0.648,  0.629,  0.613,  0.584]  # 6
      - [99.5, bias,        5.9,    2.9,    0.8,   -2.2,   -4.7,   -9.2]  # 7
      - [99.5, cnv1,     -0.181, -0.161, -0.148, -0.129, -0.113, -0.084]  # 8
      - [99.5, cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 9
      - [99.5, exposure,  0.037,  0.047,  0.053,  0.063,  0.071,  0.086]  # 10
      - [99,   put,       0.837,  0.824,  0.815,  0.801,   0.79,  0.769]  # 11
      - [99,   bias,        2.8,    1.3,    0.2,   -1.5,   -2.9,   -5.4]  # 12
      - [99,   cnv1,     -0.336, -0.324, -0.315, -0.301,  -0.29, -0.269]  # 13
      - [99,   cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 14
      - [99,   exposure, -0.041, -0.034,  -0.03, -0.023, -0.018, -0.007]  # 15
      - [98.5, put,        1.02,  1.015,   1.01,   1.00,   0.99,  0.988]  # 16
      - [98.5, bias,        0.5,    0.0,   -0.3,   -0.9,   -1.5,   -2.6]  # 17
      - [98.5, cnv1,      -0.52, -0.515, -0.511, -0.505, -0.499, -0.487]  # 18
      - [98.5, cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 19
      - [98.5, exposure, -0.132,  -0.13, -0.128, -0.125, -0.122, -0.116]  # 20
      - [98,   put,        1.21,  1.238,   1.24,  1.241,   1.24,   1.38]  # 21
      - [98,   bias,       -1.1,   -0.7,   -0.5,   -0.5,   -0.5,   -0.6]  # 22
      - [98,   cnv1,     -0.733, -0.738, -0.739, -0.741,  -0.74, -0.738]  # 23
      - [98,   cnv2,      0.255,  0.255,  0.255,  0.255,  0.255,  0.255]  # 24
      - [98,   exposure, -0.239, -0.241, -0.242, -0.243, -0.243, -0.242]  # 25

  black-scholes:
    at: Tables 1 and 2, left margin
    given: [indebtedness]
    across: {kappa: [2, 10]}
    expect: [put_constant_vol]
    rows:
      - [100,  0.501, 0.501]
      - [99.5, 0.643, 0.643]
      - [99,   0.814, 0.814]
      - [98.5, 1.014, 1.014]
      - [98,   1.246, 1.246]

  table-3:
    at: Table 3, in billions; section IV.a repeats lines 3 and 5
    reading: A loan, whose conversion factor is printed as n.a., converts in full.
    says: >-
      The columns are commitments up to a year, longer commitments and loans. The paper's "nil" is 0.
      A loan is on the balance sheet already, so it converts in full.
    model: commitment-balance
    params: [amount, factor, weight]
    inputs: {amounts: [=amount], conversion_factors: [=factor], risk_weights: [=weight]}
    given: [output]
    across:
      - {amount: 62.1, factor: 0, weight: 0}
      - {amount: 28.9, factor: 50%, weight: 100%}
      - {amount: 74.2, factor: 100%, weight: 100%}
    rows:
      - [bis_credit_equivalent, 0, 14.4, 74.2]  # 3
      - [bis_balance,           0, 13.5, 68.4]  # 5

  table-4:
    at: Table 4, in millions; sections IV.a and IV.b repeat it
    reading: Values per unit of par are rounded to five decimals before they are scaled up.
    says: The authors round values per unit of par to five decimals before they scale them up.
    model: commitment-balance
    inputs: {amounts: [62100], rounding: 0.00001}
    let: {put_per_unit: option_credit_equivalent / total_amount}
    given: [output]
    rows:
      - [put_per_unit,             0.00797]  # 2
      - [option_credit_equivalent, 494.94]   # 3
      - [option_balance,           247.47]   # 5
      - [net_liability,            13.04]    # 6

  worked-example:
    at: Section III.a; sections III.b and IV.b repeat parts of it
    let:
      put_of_par: put / par
      constant_vol_of_par: put_constant_vol / par
      fall: -bias
      discount_cents: -100 * cnv1
      premium_cents: 100 * cnv2
      liability_cents: -100 * exposure
      spot_markup: 1.5% + ln(par / indebtedness)  # equation 1, for a loan of one year
      initial_vol: sqrt(v0)
    given: [output]
    rows:
      - [put, 0.797]
      - [put_of_par, 0.8%]
      - [put_constant_vol, 0.814]
      - [constant_vol_of_par, 0.814%]
      - [fall, 2%]
      - [cnv1, -0.297]
      - [discount_cents, 29.7]
      - [cnv2, 0.255]
      - [premium_cents, 25.5]
      - [exposure, -0.021]
      - [liability_cents, 2.1]
      - [spot_markup, 2.5%]
      - [initial_vol, 0.0447]

  neutral-correlation:
    at: Section III.b
    says: The correlation at which the put equals the Black-Scholes put, in Table 1.
    given: [indebtedness]
    expect: [neutral_rho]
    rows:
      - [100,  -0.14]
      - [99.5, -0.24]
      - [99,   -0.43]
      - [98.5, -1.05]

  bias-range:
    at: Section III.b
    given: [indebtedness]
    across: {rho: [-1, 1]}
    expect: [bias]
    rows:
      - [100, 18.6%, -36.4%]
      - [98,  -3.6%,  -2.6%]

  billion-tranche:
    at: Section III.b, in millions
    model: commitment-balance
    inputs: {amounts: [1000]}
    given: [takedown]
    expect: [net_liability]
    rows:
      - [1,   2.97]
      - [0.5, 0.21]

  takedown:
    at: Section II.d
    says: Ten lines of 100, of which 60% are exercised and then drawn to 80%.
    model: commitment-balance
    inputs: {amounts: [1000], takedown: =60% * 80%}
    let: {share: option_balance / option_credit_equivalent, drawn: total_amount * share}
    expect: [drawn, share]
    rows:
      - [480, 48%]

  riskless-share:
    at: Section IV.a, in billions
    model: commitment-balance
    inputs: {amounts: [62.1, 28.9], conversion_factors: [0, 50%], risk_weights: [0, 100%]}
    expect: [total_amount, zero_weight_share]
    rows:
      - [91, 68.2%]

  profitability:
    at: Section IV.b, in billions
    reading: Values per unit of par are rounded to five decimals before they are scaled up.
    says: Each net value per unit of par, and the exposure of the whole book.
    model: commitment-balance
    params: [amount]
    inputs: {amounts: [=amount], rounding: 0.00001}
    given: [amount, takedown]
    expect: [exposure]
    rows:
      - [1,    1,   -0.00297]
      - [1,    0,    0.00255]
      - [62.1, 0.5, -0.01304]

  heston-reference:
    origin: ours
    says: Lewis's integral along a straight line, in mpmath at 25 digits.
    model: heston
    given: [spot, strike, maturity, rate, dividend, v0, theta, kappa, xi, rho]
    expect: [call, put]
    tolerance: {rel: 1e-10}
    rows:
      - [93.7, 104.3, 1.7, 0.031, 0.013, 0.052, 0.083, 1.3, 0.61, -0.67, 7.58056104994, 14.8743312425]
      - [1213, 987, 0.35, -0.007, 0.024, 0.11, 0.047, 4.1, 1.37, 0.43, 220.053314658, 6.62095424572]
      - [47.1, 81.9, 23, 0.027, 0.019, 0.021, 0.063, 0.17, 0.93, 0.81, 8.71961375267, 22.3079731443]
      - [101.3, 100.7, 0.003, 0.052, 0.017, 0.034, 0.071, 2.9, 0.47, -0.31, 0.785752541280, 0.175210734796]
      - [87.3, 91.1, 2.3, 0.043, 0.011, 0.16, 0.21, 1.9, 0.39, -1, 22.5750019199, 19.9773985649]
      - [87.3, 91.1, 2.3, 0.043, 0.011, 0.16, 0.21, 1.9, 0.39, 1, 23.9851478594, 21.3875445044]
      - [113, 97, 0.8, 0.021, 0.037, 0.093, 0.05, 0, 0.29, -0.45, 19.8368850594, 5.51667916075]
      - [113, 97, 0.8, 0.021, 0.037, 0, 0.13, 3.3, 0.29, -0.45, 19.3550799977, 5.03487409907]

  commitment-reference:
    origin: ours
    says: >-
      In mpmath at 25 digits: equation 14, repaired, with its derivatives taken numerically; and
      Lewis's integral for the exact price.
    given: [method, indebtedness, par, maturity, rate, v0, theta, kappa, xi, rho, elapsed,
            upfront_fee, usage_fee, takedown]
    expect: [put, put_constant_vol, bias, cnv1, cnv2, exposure, neutral_rho]
    tolerance: {rel: 1e-10}
    rows:
      - [series, 243.7, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 0.29, 0.0041, 0.0017, 0.63,
         4.40934201756, 4.22662845380, 0.0432291519720, -2.95436977764, 1.04750289787, -1.47367688770, 0.417580669105]
      - [series, 78.9, 81.7, 1.9, 0.023, 0.0131, 0.0094, 0.19, 0.043, 0.71, 1.3, 0.0033, 0.0072, 0.37,
         4.45434283512, 4.59998505187, -0.0316614543544, -3.61346227206, 0.277793066204, -1.16197140895, 3.99007438805]
      - [exact, 243.7, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 0.29, 0.0041, 0.0017, 0.63,
         4.41047932079, 4.22662845380, 0.0434982324554, -2.95550708087, 1.04750289787, -1.47439338873, none]
      - [exact, 78.9, 81.7, 1.9, 0.023, 0.0131, 0.0094, 0.19, 0.043, 0.71, 1.3, 0.0033, 0.0072, 0.37,
         4.45338655332, 4.59998505187, -0.0318693423791, -3.61250599026, 0.277793066204, -1.16161758469, none]

  balance-reference:
    origin: ours
    says: Sums in mpmath at 25 digits, on the prices of the table above.
    model: commitment-balance
    inputs:
      amounts: [731.3, 412.9, 167.1]
      conversion_factors: [0.35, 0.85, 0]
      risk_weights: [0.65, 1.45, 0.2]
    given: [method, indebtedness, par, maturity, rate, v0, theta, kappa, xi, rho, elapsed,
            upfront_fee, usage_fee, takedown, rounding]
    expect: [total_amount, bis_credit_equivalent, bis_balance, zero_weight_share,
             option_credit_equivalent, option_balance, exposure, net_liability]
    tolerance: {rel: 1e-10}
    rows:
      - [exact, 243.7, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 0.29, 0.0041, 0.0017, 0.63, 0,
         1311.30000000, 606.920000000, 675.270000000, 0.127430793869, 23.0141724367, 14.4989286351, -7.69348209568, 7.69348209568]
      - [series, 78.9, 81.7, 1.9, 0.023, 0.0131, 0.0094, 0.19, 0.043, 0.71, 1.3, 0.0033, 0.0072, 0.37, 0.0003,
         1311.30000000, 606.920000000, 675.270000000, 0.127430793869, 71.5969800000, 26.4908826000, -18.6702894000, 18.6702894000]

  american-reference:
    origin: ours
    says: >-
      A Markov chain for the variance with Fourier convolution for the price, extrapolated in its
      states and exercise dates; and a binomial tree of 8,000 steps. The tolerance is 1e-5 of par.
    inputs: {method: exact, exercise: american}
    given: [indebtedness, par, maturity, rate, v0, theta, kappa, xi, rho]
    expect: [put, put_constant_vol]
    tolerance: {abs: 0.001}
    rows:
      - [100, 100, 0.5, 0.04, 0.002, 0.002, 2, 0.075, -0.2, 0.6981, 0.6938]
      - [99, 100, 0.5, 0.04, 0.002, 0.002, 2, 0.075, -0.2, 1.1941, 1.2034]
      - {row: [248.9, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 4.2977, 4.1629], tolerance: {abs: 0.0025}}

  volatility-reference:
    origin: ours
    says: >-
      In mpmath: Lewis's integral at the shifted parameters, and the mean volatility from Cox,
      Ingersoll and Ross's bond price.
    inputs: {method: exact}
    given: [indebtedness, par, maturity, rate, v0, theta, kappa, xi, rho, vol_risk_price, vol_risk_shift]
    expect: [put, mean_vol, put_at_mean_vol]
    tolerance: {rel: 1e-10}
    rows:
      - [99, 100, 0.5, 0.04, 0.002, 0.002, 2, 0.075, -0.2, 0, b, 0.798953775032, 0.0434639836282, 0.780451688229]
      - [99, 100, 0.5, 0.04, 0.002, 0.002, 2, 0.075, -0.2, -0.5, b, 0.893530270334, 0.0470250056861, 0.874717633528]
      - [99, 100, 0.5, 0.04, 0.002, 0.002, 2, 0.075, -0.2, -0.5, a, 0.888324620087, 0.0469279711239, 0.872139805395]
      - [243.7, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 0.23, b, 4.24169774966, 0.0674953203414, 4.13673706593]
      - [243.7, 251.3, 0.83, 0.057, 0.0047, 0.0053, 1.37, 0.061, -0.57, 0.23, a, 4.23963938282, 0.0673983105366, 4.12852482408]

properties:
  # The paper's claims.

  put-rises-as-credit-falls:
    at: Section III.b, third pattern
    says: The put rises continuously as the indebtedness value moves into the money.
    over: &tabulated-range
      indebtedness: {from: 98, to: 100}
      rho: {from: -1, to: 1}
      kappa: [2, 10]
    decreasing: {put: indebtedness}

  below-black-scholes-in-the-tables:
    at: Section III.b, first pattern
    says: The put is below the Black-Scholes put, except in the upper left corner of the tables.
    over: &tabulated-points
      indebtedness: [100, 99.5, 99, 98.5, 98]
      rho: [-1, -0.5, -0.2, 0.2, 0.5, 1]
      kappa: [2, 10]
    holds: bias < 0 or (rho < 0 and indebtedness > 98)
    somewhere: bias > 0

  below-black-scholes-in-general:
    at: Abstract; section V
    says: Only a negative correlation lifts the put above the Black-Scholes put.
    over: {indebtedness: {from: 94, to: 100}, rho: {from: 0, to: 1}, kappa: [2, 10]}
    examples: [{indebtedness: 96, rho: 0.5, kappa: 2}]
    holds: put < put_constant_vol

  neutral-correlation-divides-the-table:
    at: Section III.b, first pattern
    says: The bias is positive below the neutral correlation, and negative above it.
    over: {indebtedness: {from: 98.5, to: 100}, rho: {from: -1, to: 1}}
    holds: bias * sign(neutral_rho - rho) >= 0

  faster-reversion-enlarges-the-corner:
    at: Section III.b, first pattern
    says: The region above the Black-Scholes put is larger when the variance reverts faster.
    over: {indebtedness: {from: 98.5, to: 100}}
    variants: {fast: {inputs: {kappa: 10}}}
    holds: fast.neutral_rho > neutral_rho

  bias-range-narrows-in-the-money:
    at: Section III.b, second pattern
    says: The range of the bias over all correlations narrows as the indebtedness value falls.
    over: {indebtedness: [100, 99.5, 99, 98.5], kappa: [2, 10]}
    sweep: &tabulated-correlations {rho: [-1, -0.5, -0.2, 0.2, 0.5, 1]}
    variants: {deeper: {inputs: {indebtedness: =indebtedness - 0.5}}}
    holds: max(deeper.bias) - min(deeper.bias) < max(bias) - min(bias)

  bias-range-narrows-with-reversion:
    at: Section III.b, second pattern
    says: The range of the bias is tighter when the variance reverts faster.
    over: {indebtedness: [100, 99.5, 99, 98.5, 98]}
    sweep: *tabulated-correlations
    variants: {fast: {inputs: {kappa: 10}}}
    holds: max(fast.bias) - min(fast.bias) < max(bias) - min(bias)

  bias-is-an-absolute-value:
    at: Table 2, caption
    says: The bias is the absolute difference of the two puts, over the Black-Scholes put.
    inputs: {kappa: 10}
    over: {indebtedness: [100, 98], rho: [-1, 1]}
    holds: bias ~= abs(put - put_constant_vol) / put_constant_vol

  below-intrinsic-value:
    at: Section III.b, third pattern
    says: Below an indebtedness value of 99, both puts are under par less that value.
    over: {indebtedness: {from: 90, to: 99}, rho: {from: -1, to: 1}, kappa: [2, 10]}
    holds: [put < par - indebtedness, put_constant_vol < par - indebtedness]

  american-is-worth-more:
    at: Section III.b, third pattern
    says: The European puts are lower than the American ones.
    inputs: {method: exact}
    variants: {american: {inputs: {exercise: american}}}
    tolerance: {abs: 0.001}
    holds: [american.put > put, american.put_constant_vol > put_constant_vol]

  mean-volatility-is-lower:
    at: Abstract; sections III.b and V
    says: The mean volatility is lower than in the Black-Scholes put.
    over: {kappa: {from: 0, to: 10}, xi: {from: 0.01, to: 0.3}}
    cases: 12
    holds: [mean_vol < sqrt(v0), put_at_mean_vol < put_constant_vol]

  mean-volatility-explains-the-bias:
    at: Abstract; sections III.b and V
    reading: To explain the bias is to close at least half of it.
    says: >-
      The lower mean volatility is why the put is lower. We take that to mean that the Black-Scholes
      put at the mean volatility closes at least half of the gap.
    inputs: {method: exact}
    over: {indebtedness: [100, 99], rho: [-1, -0.5, 0, 0.5, 1]}
    holds: abs(put - put_at_mean_vol) <= abs(put - put_constant_vol) / 2

  no-loss-of-generality:
    at: Section II.c, before equation 10
    says: A price of volatility risk of 0 loses no generality, so the base case's bias stays negative.
    inputs: {method: exact}
    over: {vol_risk_price: {from: -0.5, to: 0.5}, vol_risk_shift: [a, b]}
    cases: 20
    holds: bias < 0

  risk-price-shifts-a:
    at: Footnote 10
    says: A price of volatility risk can be taken into a, as a - lambda * xi * sqrt(V).
    inputs: {vol_risk_shift: a}
    over: &risk-prices {vol_risk_price: {from: -1, to: 1}, method: [series, exact]}
    cases: 12
    variants:
      shifted: {inputs: {vol_risk_price: 0, theta: =(kappa * theta - vol_risk_price * xi * sqrt(v0)) / kappa}}
    holds: put ~= shifted.put

  risk-price-shifts-b-as-printed:
    at: Footnote 10
    says: Or it can be taken into b, as b - lambda * xi * sqrt(V).
    over: *risk-prices
    cases: 4
    let: {speed: kappa + vol_risk_price * xi * sqrt(v0)}
    variants: &shifted-speed
      shifted: {inputs: {vol_risk_price: 0, kappa: =speed, theta: =kappa * theta / speed}}
    holds: put ~= shifted.put

  undrawn-value-is-the-same:
    at: Section III.b
    says: An undrawn line is worth the upfront fee with interest, in every scenario (equation 15b).
    over: *tabulated-points
    holds: cnv2 ~= par * upfront_fee * exp(rate * elapsed)

  exposure-is-a-liability:
    at: Section III.b
    says: Whatever the correlation, the exposure is mainly a liability below a value of 99.5.
    over: {indebtedness: [99, 98.5, 98], rho: [-1, -0.5, -0.2, 0.2, 0.5, 1], kappa: [2, 10]}
    holds: exposure < 0

  fees-restore-the-exposure:
    at: Section III.b
    says: Raising either fee moves the exposure towards break-even.
    over: {upfront_fee: {from: 0, to: 1%}, usage_fee: {from: 0, to: 1%}}
    increasing: {exposure: [upfront_fee, usage_fee]}

  weaker-credit-costs-the-bank:
    at: Sections IV.b and V
    says: Any decline in the borrower's credit, however slight, lowers the bank's exposure.
    over: *tabulated-range
    increasing: {exposure: indebtedness}

  option-balance-is-not-nil:
    at: Abstract; section IV.a
    says: A short commitment's balance is nil under the BIS rules, and positive as an option.
    model: commitment-balance
    inputs: {amounts: [62100], conversion_factors: [0], risk_weights: [0]}
    over: *tabulated-range
    holds: [bis_balance == 0, option_balance > 0]

  option-balance-is-the-drawn-put:
    at: Section IV.a, proposition
    says: The balance is the put's intrinsic and time value, weighted by the share that is drawn.
    model: commitment-balance
    inputs: {amounts: [62100]}
    over: {indebtedness: {from: 95, to: 101}, takedown: {from: 0, to: 1}}
    variants: {line: {model: stochvol-commitment}}
    holds:
      - option_balance ~= total_amount * line.put / par * takedown
      - exposure ~= total_amount * line.exposure / par

  # The parts that the paper leaves unpriced.

  risk-price-shifts-b:
    says: Equation 9's drift, a + bV - lambda * xi * sqrt(V), is a + (b - lambda * xi / sqrt(V)) V.
    over: *risk-prices
    cases: 12
    let: {speed: kappa + vol_risk_price * xi / sqrt(v0)}
    variants: *shifted-speed
    holds: put ~= shifted.put

  neutral-correlation-follows-the-risk-price:
    says: With a price of volatility risk, the put has no bias at the neutral correlation.
    over: {vol_risk_price: [-0.03, 0.03], vol_risk_shift: [a, b]}
    variants: {neutral: {inputs: {rho: =neutral_rho}}}
    holds: neutral.bias ~= 0

  mean-volatility-is-bounded:
    says: The mean volatility is at most the root of equation 6's mean variance, and equals it when xi is 0.
    over: {v0: {from: 0, to: 0.5}, theta: {from: 0, to: 0.5}, kappa: {from: 0.01, to: 10}, xi: {from: 0, to: 3}}
    cases: 12
    let: {mean_variance: theta - (v0 - theta) * expm1(-kappa * maturity) / (kappa * maturity)}
    holds: [0 <= mean_vol <= sqrt(mean_variance), xi > 0 or mean_vol ~= sqrt(mean_variance)]

  early-exercise-is-bounded:
    says: >-
      The American put is worth its payoff and the European put at least, and early exercise adds
      no more than the interest on par.
    inputs: {method: exact, exercise: american}
    over: {indebtedness: {from: 90, to: 110}, rate: {from: -0.02, to: 0.1}}
    cases: 2
    variants: {european: {inputs: {exercise: european}}}
    holds:
      - max(european.put_constant_vol, par - indebtedness) <= put_constant_vol
      - put_constant_vol <= european.put_constant_vol + par * max(-expm1(-rate * maturity), 0)

  balance-follows-the-put:
    says: The book's balance follows the American put, and the price of volatility risk.
    model: commitment-balance
    inputs: {method: exact, vol_risk_shift: a, xi: "=if(exercise == 'american', 0, 0.075)"}
    over: {exercise: [european, american], vol_risk_price: [-0.2, 0.1]}
    variants: {line: {model: stochvol-commitment}}
    holds:
      - option_balance ~= total_amount * line.put / par * takedown
      - option_credit_equivalent ~= total_amount * line.put / par
      - exposure ~= total_amount * line.exposure / par
      - net_liability ~= -exposure and total_amount ~= sum(amounts)

  net-values-follow-the-put:
    says: >-
      With early exercise or a price of volatility risk, equations 15 and 16 and the bias use that put.
      The mean volatility and its put stay European.
    inputs: {method: exact, vol_risk_price: -0.2, takedown: 0.6}
    over: {exercise: [european, american]}
    variants:
      european: {inputs: {exercise: european, takedown: 1}}
      black: {model: black, inputs: {spot: =indebtedness, strike: =par, carry: =rate, vol: =mean_vol}}
    holds:
      - bias ~= put / put_constant_vol - 1
      - cnv2 ~= par * upfront_fee * exp(rate * elapsed)
      - cnv1 ~= cnv2 + par * usage_fee * exp(-rate * maturity) - put
      - exposure ~= takedown * cnv1 + (1 - takedown) * cnv2
      - mean_vol ~= european.mean_vol
      - put_at_mean_vol ~= black.put

  # The series, challenged by the exact price.

  series-is-near-exact:
    says: In the tabulated range the series is within 0.6 cents of the exact price.
    over: *tabulated-range
    variants: {exact: {inputs: {method: exact}}}
    tolerance: {abs: 0.006}
    holds: put ~= exact.put

  series-error-is-third-order:
    says: A series to second order in xi misses the exact price by the cube of xi.
    params: {refine: 1}
    inputs: {indebtedness: 100, xi: =0.005 / refine}
    over: {rho: [-1, -0.5, 1], kappa: [2, 10]}
    variants: {exact: {inputs: {method: exact}}}
    tolerance: {abs: 1e-12}
    converges: {of: put, to: exact.put, as: refine, through: [1, 2, 4], order: 3}

  series-is-convex-near-par:
    says: Near par the series is convex in the indebtedness value, as a put must be.
    over: {indebtedness: {from: 95, to: 101}, rho: {from: -1, to: 1}, kappa: [2, 10]}
    convex: {put: indebtedness}

  series-keeps-its-bounds:
    says: The series lies between the put's no-arbitrage bounds.
    over: {indebtedness: {from: 85, to: 110}, rho: {from: -1, to: 1}, kappa: [2, 10]}
    examples: [{indebtedness: 102.5, rho: 1, kappa: 2}, {indebtedness: 93.5, rho: -1, kappa: 2}]
    let: {cash: par * exp(-rate * maturity)}
    holds: max(cash - indebtedness, 0) <= put <= cash

  constant-variance-has-no-bias:
    says: With xi at 0 and v0 at theta, as in the tables, both methods give the Black-Scholes put.
    inputs: {xi: 0}
    over: {indebtedness: {from: 90, to: 110}, kappa: {from: 0, to: 10}, method: [series, exact]}
    holds: put ~= put_constant_vol

  exact-is-heston:
    says: The exact commitment put is Heston's put on an asset without dividends.
    inputs: {method: exact}
    over: *tabulated-range
    variants: {heston: {model: heston, inputs: {spot: =indebtedness, strike: =par, dividend: 0}}}
    holds: put ~= heston.put

  # Heston's price, far from the paper's points.

  heston-bounds-and-parity:
    says: Both prices keep their no-arbitrage bounds and put-call parity, at the model's edges too.
    model: heston
    inputs: {strike: 100, rate: 4%, dividend: 1.5%}
    over:
      spot: {from: 10, to: 1000, log: true}
      maturity: {from: 0, to: 50}
      v0: {from: 0, to: 1}
      theta: {from: 0, to: 1}
      kappa: {from: 0, to: 20}
      xi: {from: 0, to: 5}
      rho: {from: -1, to: 1}
    let: {asset: spot * exp(-dividend * maturity), cash: strike * exp(-rate * maturity)}
    holds:
      - max(cash - asset, 0) <= put <= cash
      - max(asset - cash, 0) <= call <= asset
      - call - put ~= asset - cash

  heston-shape:
    says: The put falls and is convex in the spot, and rises with either level of variance.
    model: heston
    inputs: &heston-market {strike: 100, rate: 4%, dividend: 1.5%}
    over: &heston-range
      spot: {from: 50, to: 150}
      maturity: {from: 0.01, to: 10, log: true}
      v0: {from: 0.001, to: 0.5, log: true}
      theta: {from: 0.001, to: 0.5, log: true}
      kappa: {from: 0, to: 10}
      xi: {from: 0, to: 1.5}
      rho: {from: -1, to: 1}
    decreasing: {put: spot}
    convex: {put: spot}
    increasing: {put: [v0, theta]}

  heston-has-no-units:
    says: Prices scale with the unit of money, and do not depend on the unit of time.
    model: heston
    inputs: *heston-market
    over: *heston-range
    variants:
      cents: {inputs: {spot: =100 * spot, strike: =100 * strike}}
      months:
        inputs: {maturity: =12 * maturity, rate: =rate / 12, dividend: =dividend / 12, v0: =v0 / 12,
                 theta: =theta / 12, kappa: =kappa / 12, xi: =xi / 12}
    holds: [cents.put / 100 ~= put, months.put ~= put]

  heston-tends-to-black:
    says: As xi vanishes the price tends to Black's, at the mean expected variance (equation 6).
    model: heston
    inputs: *heston-market
    over:
      spot: {from: 50, to: 150}
      maturity: {from: 0.01, to: 10, log: true}
      v0: {from: 0.001, to: 0.5, log: true}
      kappa: {from: 0.01, to: 10}
      xi: [0, 1e-12]
    let: {mean_variance: theta - (v0 - theta) * expm1(-kappa * maturity) / (kappa * maturity)}
    variants: {black: {model: black, inputs: {vol: =sqrt(mean_variance), carry: =rate - dividend}}}
    holds: [put ~= black.put, call ~= black.call]

findings:
  exposure-drops-a-zero:
    kind: erratum
    title: Table 1 prints an exposure of -0.91 for -0.091.
    severity: low
    checks: {'table-1/indebtedness=98.5,rho=1/exposure': -0.091}
    reason: >-
      Entry 20, column 6 drops a zero. The exposure is the mean of the two net values printed above
      it, -0.438 and 0.255.
  exposure-wrong-digit:
    kind: erratum
    title: Table 1 prints an exposure of -0.233 for -0.223.
    severity: low
    checks: {'table-1/indebtedness=98,rho=-1/exposure': -0.223}
    reason: >-
      Entry 25, column 1 has a wrong digit. The exposure is the mean of the two net values printed
      above it, -0.702 and 0.255.
  misprinted-puts:
    kind: erratum
    title: Table 2 misprints three puts.
    severity: low
    checks:
      'table-2/indebtedness=100,rho=0.5/put': 0.466
      'table-2/indebtedness=98,rho=-1/put': 1.233
      'table-2/indebtedness=98,rho=1/put': 1.238
    reason: >-
      Three puts are misprinted (entry 1, column 5; entry 21, columns 1 and 6). The put is the fees,
      0.500, less CNV1, which the same columns print as 0.034, -0.733 and -0.738.
  puts-cut-short:
    kind: erratum
    title: Table 2 cuts three puts off after two decimals.
    severity: low
    checks:
      'table-2/indebtedness=98.5,rho=-0.2/put': 1.011
      'table-2/indebtedness=98.5,rho=0.2/put': 1.005
      'table-2/indebtedness=98.5,rho=0.5/put': 0.999
    reason: >-
      Entry 16, columns 3 to 5, is cut off after two decimals in a table of three. The put is the
      fees, 0.500, less CNV1, which the same columns print as -0.511, -0.505 and -0.499.
  shift-of-b:
    kind: erratum
    title: Footnote 10 multiplies by the volatility where it should divide.
    severity: medium
    checks: [risk-price-shifts-b-as-printed]
    reason: >-
      Our copy multiplies by sqrt(V) where it should divide, since b multiplies V in equation 4. At a
      price of -0.5 the exact put is 0.8935; as printed it would hardly move, from 0.7990 to 0.7991.
  net-value-drops-a-zero:
    kind: erratum
    title: Table 2 prints a net value of -0.09 for -0.009.
    severity: low
    checks: {'table-2/indebtedness=100,rho=-0.2/cnv1': -0.009}
    reason: Entry 3, column 3 drops a zero. CNV1 is the fees, 0.500, less the printed put, 0.509.
  signed-bias:
    kind: erratum
    title: Table 2's caption calls a signed bias an absolute one.
    severity: low
    checks: [bias-is-an-absolute-value]
    reason: >-
      Table 2's caption has bars where Table 1's has brackets, yet 19 of its 30 biases are printed
      with a minus sign.
  lower-balances:
    kind: unexplained
    title: Table 3's balances are below what its weights give.
    severity: low
    checks:
      'table-3/amount=28.9,factor=0.5,weight=1/bis_balance': 14.45
      'table-3/amount=74.2,factor=1,weight=1/bis_balance': 74.2
    reason: >-
      At the printed weight of 100% each balance equals its credit equivalent. The printed balances
      are lower, perhaps because the bank's true average weights were.
  neutral-correlation-beyond-the-table:
    kind: unexplained
    title: The neutral correlation at 98.5 is -1.073, not -1.05.
    severity: low
    checks: {'neutral-correlation/indebtedness=98.5/neutral_rho': -1.073}
    reason: >-
      The series crosses the Black-Scholes put at -1.073. Neither that nor the printed value is a
      possible correlation, and the paper does not say how it went beyond the table.
  deep-in-the-money:
    kind: limitation
    title: Deeper in the money, a positive correlation lifts the put above Black-Scholes.
    severity: medium
    checks: [below-black-scholes-in-general]
    when: indebtedness < 98
    reason: >-
      The claim holds only as far as the tables go. Deeper in the money a positive correlation lifts
      the put above Black-Scholes, and the exact price agrees (by 2.0% at 96 with rho 0.5).
  correlation-matters-more:
    kind: limitation
    title: The correlation drives the bias more than the mean volatility does.
    severity: medium
    checks: [mean-volatility-explains-the-bias]
    when: rho != 0 or indebtedness == 100
    reason: >-
      With no correlation the lower mean volatility explains the fall at 99, from 0.8137 to 0.7842. At
      par it overshoots: 0.5007 falls to 0.4846, not to 0.4721. And it does not depend on the correlation,
      which moves the exact bias at par from +19% to -37%.
  risk-price-turns-the-bias:
    kind: limitation
    title: A small price of volatility risk reverses the bias.
    severity: medium
    checks: [no-loss-of-generality]
    when: vol_risk_price < -0.079
    reason: >-
      The formulas survive, but not the conclusion. The base case's put exceeds the Black-Scholes put
      below a price of -0.083 if b moves, or -0.080 if a does, and by over 9% at -0.5.
  exposure-exceptions:
    kind: limitation
    title: The exposure is not a liability in two cells below 99.5.
    severity: low
    checks: [exposure-is-a-liability]
    when: indebtedness == 99 and kappa == 2 and rho >= 0.5
    reason: >-
      The paper says "mainly". These are the two exceptions, which Table 1 prints as 0.007 and 0.03.
  series-admits-arbitrage:
    kind: limitation
    title: Away from par the series admits arbitrage, and can be negative.
    severity: high
    checks: [series-keeps-its-bounds]
    when: indebtedness < 95 or indebtedness > 101
    reason: >-
      A truncated series admits arbitrage away from par. It gives -0.038 at 102.5 with rho 1, where
      the exact price is 0.0004, and falls up to 0.041 below the lower bound near 93.5 with rho -1.

untested:
  equation-14-as-printed: >-
    Equations 14a and 14b cannot be evaluated as they stand in our copy, a transcription that never
    defines h. Equations 12 to 14 fix the series without them. It differs from the copy by three
    repairs, listed in docs/models/chateau-dufresne-1998.md, and reproduces the tables.
  figure-1: >-
    Figure 1 and section II.b summarise Canadian markups of 1966 to 1995 (volatility from 0.0021 to
    0.0147, mean 0.0061 or 2.1% a year, and the moments quoted from Chateau 1995). The data are not
    published.
  quoted-facts: >-
    The assumed rates and markups of sections II.a and II.b, the fees and takedown quoted from other
    studies (footnotes 3 and 11), the 8% capital rule (footnote 15) and the bank's reported amounts in
    Table 3 are inputs or background.
