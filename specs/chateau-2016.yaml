# yaml-language-server: $schema=spec.schema.json
format: 1
title: Extendible credit commitments and their Basel III capital
source: >-
  J.-P. D. Chateau (2016), Pricing the Credit-Risk Put Embedded in Borrowers' Extendible Credit
  Commitments, with Its Application to Basel-3 Micro-Prudential Regulation, Journal of Mathematical
  Finance 6, 747-769
model: extendible-put
inputs: # the reference scenario of section 3.1
  spot: 99
  strike: 100
  second_strike: 100
  maturity: 1
  extension: 1
  rate: 0.04
  carry: 0
  vol: 0.03
  fee: 0.25

tables:
  # ---- Table 1 ----
  table-1-straight:
    at: Table 1, rows 2 and 3
    model: black
    given: [maturity]
    across: {spot: [100, 99.5, 99, 98.5, 98, 97.5]}
    expect: [put]
    tolerance: {decimals: 3} # the paper drops trailing zeros
    rows:
      - [1, 1.149, 1.403, 1.688, 2.004, 2.348, 2.718]
      - [2, 1.562, 1.8,   2.059, 2.34,  2.642, 2.963]

  table-1-values:
    at: Table 1, matrix 1
    given: [extension]
    across: {spot: [100, 99.5, 99, 98.5, 98, 97.5]}
    expect: [value]
    tolerance: {decimals: 3}
    rows:
      - [1, 1.396, 1.644, 1.919, 2.219, 2.542, 2.889]
      - [2, 1.648, 1.887, 2.149, 2.432, 2.737, 3.063]
      - [3, 1.939, 2.075, 2.326, 2.596, 2.886, 3.196]
      - [4, 1.996, 2.219, 2.46,  2.719, 2.997, 3.296]
      - [5, 2.114, 2.329, 2.562, 2.812, 3.081, 3.369]

  table-1-bounds:
    at: Table 1, matrix 1, columns I2 and I1
    given: [extension]
    expect: [lower_bound, upper_bound]
    rows:
      - [1, 97.631239, 103.003982]
      - [2, 96.817322, 104.992807]
      - [3, 96.450205, 106.609386]
      - [4, 96.272026, 108.010883]
      - [5, 96.192438, 109.263586]

  table-1-premiums:
    at: Table 1, matrix 2
    given: [extension, output]
    across: {spot: [100, 99.5, 99, 98.5, 98, 97.5]}
    unit: {premium_share: '%'}
    tolerance: {premium: {decimals: 3}, premium_share: {decimals: 2}}
    rows:
      - [1, premium,       0.249, 0.241, 0.23,  0.216, 0.194, 0.171]
      - [1, premium_share, 17.64, 14.66, 12.01, 9.74,  7.62,  5.93]
      - [2, premium,       0.498, 0.484, 0.461, 0.428, 0.389, 0.345]
      - [2, premium_share, 30.21, 25.66, 21.45, 17.62, 14.21, 11.26]
      - [3, premium,       0.789, 0.672, 0.637, 0.592, 0.538, 0.477]
      - [3, premium_share, 40.69, 32.39, 27.41, 22.8,  18.63, 14.94]
      - [4, premium,       0.847, 0.816, 0.772, 0.715, 0.649, 0.577]
      - [4, premium_share, 42.4,  36.78, 31.38, 26.31, 21.67, 17.51]
      - [5, premium,       0.964, 0.927, 0.874, 0.808, 0.733, 0.651]
      - [5, premium_share, 45.61, 39.78, 34.12, 28.75, 23.8,  19.33]

  figure-1:
    origin: ours
    at: Figure 1
    says: The value and the premium, by indebtedness value and extension.
    given: [extension, spot]
    show: [value, premium]
    rows:
      [[1, 100], [1, 99.5], [1, 99], [1, 98.5], [1, 98], [1, 97.5],
       [2, 100], [2, 99.5], [2, 99], [2, 98.5], [2, 98], [2, 97.5],
       [3, 100], [3, 99.5], [3, 99], [3, 98.5], [3, 98], [3, 97.5],
       [4, 100], [4, 99.5], [4, 99], [4, 98.5], [4, 98], [4, 97.5],
       [5, 100], [5, 99.5], [5, 99], [5, 98.5], [5, 98], [5, 97.5]]

  # ---- Table 2: amounts are billions of dollars ----
  table-2-lines-3-to-5:
    at: Table 2, lines 3 to 5
    model: commitment-capital
    inputs: &book
      amount: =50% * 186.54 # line 1 prints 93.27
      funding_proportion: 60%
      conversion_factor: 20%
      risk_factor: 100%
      capital_ratio: 8%
    expect: [
      exposure,                                          credit_equivalent,
      risk_weight, risk_weight_short, risk_weight_long,
      rwa,         rwa_short,         rwa_long,          rwa_simplified]
    rows:
      - [55.96,                     18.65,
         0.01919, 0.01688, 0.02059,
         1.074,   0.945,   1.152,   18.65]

  table-2-lines-6-and-7:
    at: Table 2, lines 6 and 7
    reading: Table 1's rounded prices are carried forward, and the -6.29 subtracts two rounded charges.
    says: >-
      Section 4.3 carries Table 1's rounded prices forward. The -6.29 subtracts line 6 as printed;
      without that rounding it is -6.27.
    model: commitment-capital
    inputs: &quoted-book {amount: 93.27, quoted_puts: [1.919, 1.688, 2.059]}
    let: {rounded_excess_over_long: 'round(capital, 5) - round(capital_long, 4)'}
    expect: [
      capital, capital_short,     capital_long,             capital_simplified,
               excess_over_short, rounded_excess_over_long, relief]
    unit: {excess_over_short: 1e-3, rounded_excess_over_long: 1e-3, relief: 1e-3}
    rows:
      - [0.08591, 0.07557, 0.0922, 1.492,
                  10.34,   -6.29,  1406] # printed 1,406

  # ---- Numbers in the text ----
  section-2-3:
    at: Section 2.3, the fee at which the premium reaches zero
    expect: [critical_fee]
    rows:
      - [1.499855]

  exhibit-1-mapping:
    at: Exhibit 1, top row, and section 2.4
    reading: An add-on lowers the indebtedness value linearly, not by equation 1.
    says: Each notch from AAA to B adds 50 basis points, which the paper applies linearly.
    model: downgrade-cost
    params: [addon]
    inputs: {addons: [=addon], mapping: linear}
    given: [addon]
    expect: [spot_after]
    tolerance: {decimals: 1}
    rows:
      - [0bp,   100]
      - [50bp,  99.5]
      - [100bp, 99.0]
      - [150bp, 98.5]
      - [200bp, 98.0]
      - [250bp, 97.5]

  exhibit-1-first-row:
    origin: ours
    says: >-
      The AAA row of Exhibit 1 as inputs, averaged over its top line. The row sums to
      100.03%, so more migrates than there is.
    model: downgrade-cost
    inputs: {amount: 1, addons: [0bp, 50bp, 100bp, 150bp], probabilities: [89.97%, 9.45%, 0.6%, 0.01%]}
    expect: [migrated_amount, spot_after]
    tolerance: {rel: 1e-10}
    rows:
      - [1.0003, 99.9466160152]

  section-3-1-range:
    at: Section 3.1, the range of indebtedness values, and markups of 1.5% and 2.5%
    reading: Log changes and markups are applied linearly, not by equation 1.
    says: Exhibit 2's extreme log changes are applied as simple ones; exponentials give 96.58 and 103.28.
    model: downgrade-cost
    params: [change]
    inputs: {addons: [=-change], mapping: linear}
    given: [change]
    expect: [spot_after]
    tolerance: {decimals: 2}
    rows:
      - [-0.0348, 96.52]
      - [0.0323,  103.23]
      - [-1%,     99]

  section-3-1-vol:
    at: Section 3.1, the annual volatility
    says: Twelve months at Exhibit 2's monthly deviation, read back from an at-the-money put.
    model: black
    inputs: {spot: 100, rate: 0, vol: 0.004329, maturity: 12}
    let: {annual_vol: 2 * ninv((1 + put / strike) / 2)}
    expect: [annual_vol]
    rows:
      - [1.499%]

  section-3-1:
    at: Section 3.1, last paragraph
    given: [extension]
    expect: [short_put, value, premium, premium_share]
    rows:
      - [1, 1.688, 1.919, 0.23,  12.1%]
      - [5, null,  2.56,  0.874, 34.12%]

  section-3-2:
    at: Section 3.2
    given: [extension, spot]
    expect: [short_put, value, premium_share]
    rows:
      - [1, 100,  null,  1.396, 17.64%]
      - [1, 97.5, 2.889, 2.889, 5.93%]
      - [5, 100,  null,  null,  45.61%]
      - [5, 97.5, null,  3.369, 19.33%]

  section-4-3:
    at: Section 4.3, the worked example and the paragraph after it
    reading: Table 1's rounded prices are carried forward.
    says: Figures that only repeat Table 2 are checked there.
    model: commitment-capital
    inputs: *quoted-book
    let: {capital_as_repeated: capital, simplified_in_millions: capital_simplified}
    given: [output]
    unit: {capital: 1e-3, capital_as_repeated: 1e-3, simplified_in_millions: 1e-3}
    rows:
      - [exposure,               55.962]
      - [rwa,                    1.0739]
      - [capital,                85.912]
      - [capital_as_repeated,    85.91]
      - [simplified_in_millions, 1492] # printed 1,492

  section-4-3-relief:
    at: Section 4.3, the capital relief in millions
    model: commitment-capital
    inputs: *book
    expect: [relief]
    unit: {relief: 1e-3}
    rows:
      - ['1,406.09']

  section-4-4:
    at: Section 4.4, a downgrade from AAA to AA
    model: downgrade-cost
    inputs: {amount: 93.27, addons: [50bp], probabilities: [9.45%]}
    let: {expected_cents: 100 * expected_cost, cost_per_dollar: cost / strike}
    given: [output]
    rows:
      - [spot_after,      99.5]
      - [put_before,      1.396]
      - [put_after,       1.644]
      - [cost,            0.248]
      - [expected_cost,   0.0235]
      - [expected_cents,  2.3]
      - [migrated_amount, 8.814]
      - [cost_per_dollar, 0.00248]

  section-4-4-capital:
    at: Section 4.4, the cost and capital in millions
    reading: >-
      Table 1's rounded prices are carried forward, and the funding proportion is 100%, not section
      4.3's 60%.
    says: >-
      The rounded prices are carried forward, and section 4.3's funding proportion is left out. With
      its 60% the capital would be 1.05 million.
    model: downgrade-cost
    inputs: {amount: 93.27, quoted_puts: [1.396, 1.644], funding_proportion: 100%}
    expect: [incremental_rwa, incremental_capital]
    unit: {incremental_rwa: 1e-3, incremental_capital: 1e-3}
    rows:
      - [21.86, 1.7487]

  # ---- Reference values far from the paper's points ----
  reference-black:
    origin: ours
    says: Black's formula in mpmath, out to the far wings.
    model: black
    tolerance: {rel: 1e-10}
    given: [spot, strike, maturity, rate, carry, vol]
    expect: [call, put]
    rows:
      - [87.3, 103.1, 2.5, 0.063, 0.021, 0.31, 11.8196017396, 21.2972104009]
      - [1243, 1150, 0.37, -0.012, -0.045, 0.17, 93.8603177582, 21.0624200656]
      - [104.7, 41.9, 0.8, 0.025, 0.011, 0.06, 62.4635779249, 1.61848453717e-67]
      - [0.83, 2.9, 1.4, 0.09, 0.03, 0.045, 6.19718659500e-117, 1.79355511311]

  reference-bivariate:
    origin: ours
    says: The conditional probability of Y integrated over X in mpmath, out to the tails and to perfect correlation.
    model: bivariate-normal
    tolerance: {rel: 1e-10}
    given: [a, b, rho]
    expect: [cdf]
    rows:
      - [0.7, -1.3, 0.45, 0.0919588253665]
      - [1.9, 0.4, -0.62, 0.627056776468]
      - [0.5, -0.3, 0.99, 0.382088577739]
      - [0.5, -0.3, 1, 0.382088577811]
      - [1.2, 1.1999, 0.999999, 0.884810781777]
      - [0, -0.8, -0.95, 0.000214603913442]
      - [-9, -11, 0.5, 6.47853083146e-33]
      - [-5, -6, -0.8, 6.21260288839e-70]

  reference-put:
    origin: ours
    says: >-
      Bisection and quadrature in mpmath. The columns have both bounds; a deep bound; no lower bound;
      and a spot far out of the money.
    tolerance: {rel: 1e-10, lower_bound: {abs: 1e-9}, exercise_leg: {rel: 1e-10, abs: 1e-21}}
    across:
      - {spot: 93.7, strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, rate: 0.055, carry: 0.017, vol: 0.22, fee: 1.35}
      - {spot: 41.3, strike: 52.4, second_strike: 50.9, maturity: 2.3, extension: 3.4, rate: -0.015, carry: 0.032, vol: 0.19, fee: 0.8}
      - {spot: 118.2, strike: 104.5, second_strike: 111.3, maturity: 1.6, extension: 0.15, rate: 0.031, carry: -0.024, vol: 0.37, fee: 2.1}
      - {spot: 131.9, strike: 102.3, second_strike: 101.7, maturity: 0.45, extension: 0.6, rate: 0.047, carry: 0.012, vol: 0.06, fee: 0.4}
    given: [output]
    rows:
      - [value,                 11.3946825180,    11.4957150212,    18.1798404476,    1.33178110072e-9]
      - [premium,               3.47161750480,    0.739213452984,   3.05793792816,    1.29323917830e-9]
      - [short_put,             7.92306501321,    10.7565015682,    15.1219025194,    3.85419224140e-11]
      - [long_put,              12.2814992741,    10.5618095660,    19.6171500851,    6.52091323780e-6]
      - [lower_bound,           79.4984284573,    45.8516970921,    0,                100.768000444]
      - [upper_bound,           143.615299174,    75.6320299490,    124.844921266,    105.719472359]
      - [deep_bound,            none,             2.09627914443,    none,             none]
      - [critical_fee,          10.0522031790,    4.64426106513,    10.3441965609,    1.26672390736]
      - [premium_share,         0.304669963319,   0.0643033905782,  0.168204882599,   0.971059866825]
      - [extension_probability, 0.797184682463,   0.377331991738,   0.667463766280,   1.00434327274e-8]
      - [exercise_leg,          4.65929984077,    10.1700910393,    0,                1.05458367985e-11]
      - [fee_leg,               1.03555310760,    0.312461688015,   1.33384689804,    3.93329787949e-9]
      - [extended_leg,          7.77093578484,    1.63808566989,    19.5136873456,    5.25453314341e-9]

  reference-curve:
    origin: ours
    says: >-
      Equation 4 integrated in mpmath with equation 8's bonds. The columns are the reference scenario
      on a rising curve, with one and five years of extension, and another contract on a humped curve.
    params: [short, middle, long, start]
    inputs: {zero_tenors: [=start, 1.5, 4, 6], zero_rates: [=short, =middle, =long, 0.06]}
    tolerance: {rel: 1e-10}
    across:
      - {spot: 99, strike: 100, second_strike: 100, maturity: 1, extension: 1, carry: 0, vol: 0.03, fee: 0.25, start: 1, short: 0.02, middle: 0.024, long: 0.044}
      - {spot: 99, strike: 100, second_strike: 100, maturity: 1, extension: 5, carry: 0, vol: 0.03, fee: 0.25, start: 1, short: 0.02, middle: 0.024, long: 0.044}
      - {spot: 93.7, strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, carry: 0.017, vol: 0.22, fee: 1.35, start: 0.25, short: 0.021, middle: 0.047, long: 0.038}
    given: [output]
    rows:
      - [value,        1.95994669673,  2.39045733468,  11.7049283643]
      - [exercise_leg, 1.35055003996,  1.23899897435,  4.50166644684]
      - [fee_leg,      0.144163493399, 0.176848368282, 1.07187817271]
      - [extended_leg, 0.753560150163, 1.32830672861,  8.27514009015]
      - [short_put,    1.72220659892,  1.72220659892,  8.06090737383]
      - [long_put,     2.10949937125,  2.40246318389,  12.6694046717]
      - [lower_bound,  97.5878868865,  97.2185960012,  78.7616756588]
      - [upper_bound,  103.010555131,  108.772060269,  143.914995002]

  reference-capital-on-a-curve:
    origin: ours
    says: The last column above, as risk weights.
    model: commitment-capital
    tolerance: {rel: 1e-10}
    inputs: {
      spot: 93.7, strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, carry: 0.017, vol: 0.22, fee: 1.35,
      zero_tenors: [0.25, 1.5, 4], zero_rates: [0.021, 0.047, 0.038]}
    expect: [risk_weight, risk_weight_short, risk_weight_long]
    rows:
      - [0.120545091290, 0.0830165537985, 0.130477905991]

  reference-downgrade-on-a-curve:
    origin: ours
    says: The same put, after a downgrade that takes the indebtedness value to 93.7.
    model: downgrade-cost
    tolerance: {rel: 1e-10}
    inputs: {
      addons: [=1 - 93.7 / 97.1], strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, carry: 0.017, vol: 0.22,
      fee: 1.35, zero_tenors: [0.25, 1.5, 4], zero_rates: [0.021, 0.047, 0.038]}
    expect: [put_after]
    rows:
      - [11.7049283643]

  reference-capital:
    origin: ours
    says: Section 4.3's arithmetic on the puts from mpmath.
    model: commitment-capital
    tolerance: {rel: 1e-10}
    inputs: {
      spot: 93.7, strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, rate: 0.055, carry: 0.017, vol: 0.22, fee: 1.35,
      amount: 412.6, funding_proportion: 0.47, capital_ratio: 0.105, conversion_factor: 0.35, risk_factor: 0.85}
    given: [output]
    rows:
      - [exposure,           193.922000000]
      - [risk_weight,        0.117349974439]
      - [rwa,                22.7567417431]
      - [capital,            2.38945788303]
      - [risk_weight_short,  0.0815969620310]
      - [rwa_short,          15.8234460710]
      - [capital_short,      1.66146183745]
      - [risk_weight_long,   0.126482999733]
      - [rwa_long,           24.5278362743]
      - [capital_long,       2.57542280880]
      - [credit_equivalent,  144.410000000]
      - [rwa_simplified,     122.748500000]
      - [capital_simplified, 12.8885925000]
      - [excess_over_short,  0.727996045576]
      - [excess_over_long,   -0.185964925768]
      - [relief,             10.4991346170]

  reference-downgrade:
    origin: ours
    says: Section 4.4's arithmetic on the puts from mpmath, with an upgrade and two downgrades.
    model: downgrade-cost
    tolerance: {rel: 1e-10}
    inputs: {
      strike: 97.1, second_strike: 98.6, maturity: 0.7, extension: 1.9, rate: 0.055, carry: 0.017, vol: 0.22, fee: 1.35,
      amount: 412.6, funding_proportion: 0.47, capital_ratio: 0.105, loan_term: 2.7,
      initial_addon: 0.004, addons: [-0.003, 0.011, 0.026], probabilities: [0.021, 0.083, 0.012]}
    across: {mapping: [linear, exact]}
    given: [output]
    rows:
      - [spot_before,         96.0513200000,    96.0569625406]
      - [spot_after,          94.4737798276,    94.5288808043]
      - [put_before,          10.4082146954,    10.4059385358]
      - [put_after,           11.0893901426,    11.0644434200]
      - [cost,                0.681175447139,   0.658504884231]
      - [expected_cost,       0.0790163518682,  0.0763865665707]
      - [migrated_amount,     47.8616000000,    47.8616000000]
      - [incremental_rwa,     0.157806477724,   0.152554436277]
      - [incremental_capital, 0.0165696801610,  0.0160182158091]

properties:
  # ---- The paper's equations ----
  bounds-solve-equations-10-and-11:
    at: Equations 10 and 11
    says: At each bound the extended put, less the fee, is worth what the holder would get otherwise.
    over: {extension: {from: 0.5, to: 5}, vol: {from: 0.03, to: 0.4}, fee: {from: 0.01, to: 0.8}}
    variants:
      high: {model: black, inputs: {spot: =upper_bound, maturity: =extension}}
      low: {model: black, inputs: {spot: =lower_bound, maturity: =extension}}
    holds:
      - high.put ~= fee
      - low.put - fee ~= strike - lower_bound
      - lower_bound < strike < upper_bound

  equation-11-may-have-no-solution:
    at: Section 2.3, after equation 11
    says: With a higher second strike, extending can beat exercising at every price.
    over: {second_strike: {from: 100, to: 110}}
    cases: 20
    holds: (lower_bound == 0) == (second_strike * exp(-rate * extension) - fee >= strike)
    somewhere: lower_bound == 0

  premium-is-equation-12:
    at: Equations 12 and 13
    says: Below the critical fee the printed formula gives the premium, and the value adds the straight put.
    over: {spot: {from: 90, to: 110}, extension: {from: 1, to: 5}, fee: {from: 0.05, to: 1.1}}
    let:
      s1: vol * sqrt(maturity)
      s2: vol * sqrt(maturity + extension)
      x: ln(spot / second_strike) / s2 + s2 / 2
      z1: ln(spot / upper_bound) / s1 + s1 / 2
      z2: ln(spot / lower_bound) / s1 + s1 / 2
      one_period: strike * ncdf(s1 - z2) - spot * ncdf(-z2) + fee * (ncdf(s1 - z2) - ncdf(s1 - z1))
      two_periods: second_strike * (cash2.cdf - cash1.cdf) - spot * (asset2.cdf - asset1.cdf)
    variants:
      cash1: {model: bivariate-normal, inputs: {a: =s2 - x, b: =z1 - s1, rho: =-s1 / s2}}
      cash2: {model: bivariate-normal, inputs: {a: =s2 - x, b: =z2 - s1, rho: =-s1 / s2}}
      asset1: {model: bivariate-normal, inputs: {a: =-x, b: =z1, rho: =-s1 / s2}}
      asset2: {model: bivariate-normal, inputs: {a: =-x, b: =z2, rho: =-s1 / s2}}
    holds:
      - premium ~= -short_put + exp(-rate * maturity) * (one_period + exp(-rate * extension) * two_periods)
      - value ~= premium + short_put
      - premium_share ~= premium / value

  legs-are-equation-14:
    at: Equation 14
    says: >-
      The value is a put that pays below I2, less the fee weighted by its probability, plus the
      extended put between the bounds. The first pays K1 less the price, so it exceeds a plain put
      struck at I2.
    over: {spot: {from: 90, to: 110}, extension: {from: 1, to: 5}, fee: {from: 0.05, to: 1.1}}
    cases: 50
    let:
      s1: vol * sqrt(maturity)
      below_lower: ncdf(ln(lower_bound / spot) / s1 + s1 / 2)
      below_upper: ncdf(ln(upper_bound / spot) / s1 + s1 / 2)
    variants: {plain: {model: black, inputs: {strike: =lower_bound}}}
    holds:
      - value ~= exercise_leg - fee_leg + extended_leg
      - exercise_leg ~= plain.put + exp(-rate * maturity) * (strike - lower_bound) * below_lower
      - fee_leg ~= exp(-rate * maturity) * fee * (below_upper - below_lower)

  two-bonds-price-any-curve:
    at: Equations 8 and 12, and footnote 13
    says: >-
      On a curve that is not flat, two zero-coupon bonds do all the discounting. The holder decides at
      the forward rate between them, and each present value is discounted by the first.
    params: [near, far]
    inputs: {zero_tenors: [0.5, 6.5], zero_rates: [=near, =far]}
    over: &curves
      near: {from: -0.02, to: 0.1}
      far: {from: -0.02, to: 0.1}
      maturity: {from: 0.5, to: 1.5}
      extension: {from: 0.1, to: 5}
      spot: {from: 90, to: 110}
    cases: 50
    let:
      first: near + (far - near) * (maturity - 0.5) / 6
      second: near + (far - near) * (maturity + extension - 0.5) / 6
      forward: (second * (maturity + extension) - first * maturity) / extension
    variants:
      flat: {inputs: {zero_tenors: [], zero_rates: [], rate: =forward}}
      straight: {model: black, inputs: {rate: =second, maturity: =maturity + extension}}
    holds:
      - value ~= flat.value * exp((forward - first) * maturity)
      - long_put ~= straight.put
      - critical_fee ~= flat.critical_fee

  indebtedness-is-equation-1:
    at: Equation 1
    says: The exact mapping discounts the par value at the add-on over the loan's term.
    model: downgrade-cost
    inputs: {mapping: exact}
    over: {initial_addon: {from: -0.03, to: 0.05}, loan_term: {from: 0, to: 10}}
    cases: 20
    holds: spot_before ~= strike * exp(-initial_addon * loan_term)

  downgrade-is-weighted-by-its-probability:
    at: Section 4.4
    says: The expected cost and the migrated amount are in proportion to the probability.
    model: downgrade-cost
    params: [chance]
    inputs: {probabilities: [=chance]}
    over: {chance: {from: 0.001, to: 1}}
    cases: 20
    holds: [expected_cost ~= chance * cost, migrated_amount ~= chance * amount]

  # ---- The paper's claims ----
  straight-commitment-is-nested:
    at: Section 2.2
    says: A commitment with no extension is a special case.
    inputs: {extension: 0}
    over: {spot: {from: 80, to: 120}, fee: {from: 0, to: 1}}
    cases: 50
    variants: {straight: {model: black}}
    holds: value ~= straight.put

  interval-widens-with-extension:
    at: Section 2.3, point 1
    says: The extension interval widens about the strike as the extension lengthens.
    over: {extension: {from: 1, to: 30}}
    examples: [{extension: [1, 5]}, {extension: [7, 30]}]
    increasing: {upper_bound: extension}
    decreasing: {lower_bound: extension}

  interval-shrinks-with-fee:
    at: Section 2.3, point 2
    says: A higher fee shrinks the interval, and the premium with it.
    over: {fee: {from: 0.01, to: 1.149}}
    increasing: {lower_bound: fee}
    decreasing: {upper_bound: fee, premium: fee}

  interval-closes-at-critical-fee:
    at: Section 2.3, point 2
    says: The interval shrinks to a point, where the premium reaches zero.
    over: {extension: {from: 1, to: 5}, vol: {from: 0.01, to: 0.4}}
    cases: 50
    variants: {last: {inputs: {fee: =critical_fee * (1 - 1e-10)}}}
    holds: [last.lower_bound ~= strike, last.upper_bound ~= strike, last.premium ~= 0]

  premium-turns-negative:
    at: Section 2.3, point 2
    says: Beyond the critical fee the extension premium turns negative.
    over: {fee: {from: 1.15, to: 5}}
    cases: 50
    somewhere: premium < 0

  value-rises-in-the-money:
    at: Section 3.2, first pattern
    says: The value rises as the indebtedness value falls, along a put-like curve.
    over: &table-1 {spot: {from: 97.5, to: 100}, extension: {from: 1, to: 5}}
    decreasing: {value: spot}
    convex: {value: spot}

  value-rises-ever-more-slowly:
    at: Section 3.2, first pattern
    says: The value rises more slowly as the extension grows longer.
    over: *table-1
    concave: {value: extension}

  risk-matters-more-than-term:
    at: Section 3.2, first pattern
    says: Across Table 1, any row moves the value more than any column does.
    over: *table-1
    cases: 50
    variants:
      worst: {inputs: {spot: 97.5}}
      best: {inputs: {spot: 100}}
      longest: {inputs: {extension: 5}}
      shortest: {inputs: {extension: 1}}
    holds: worst.value - best.value > longest.value - shortest.value

  premium-falls-in-the-money:
    at: Section 3.2, second pattern
    says: The premium, in dollars and as a share, declines as the indebtedness value moves into the money.
    over: {spot: {from: 90, to: 100}, extension: {from: 1, to: 5}}
    increasing: {premium: spot, premium_share: spot}

  longer-extensions-are-worth-more:
    at: Sections 3.2 and 5
    says: The value and the premium, in dollars and as a share, rise with the extension.
    over: {spot: {from: 97.5, to: 100}, extension: {from: 1, to: 30}}
    examples: [{spot: 99, extension: [1, 5]}, {spot: 99, extension: [12, 20]}]
    increasing: {value: extension, premium: extension, premium_share: extension}

  capital-is-a-hybrid:
    at: Section 4.3, last paragraph
    says: The capital charge lies between those of the straight one-year and two-year commitments.
    model: commitment-capital
    over: {spot: {from: 90, to: 100}}
    holds: capital_short <= capital <= capital_long

  capital-is-relieved:
    at: Section 4.3
    says: The ratings-based charge is below the simplified one.
    model: commitment-capital
    over: *table-1
    cases: 50
    holds: relief > 0

  downgrades-cost-capital:
    at: Sections 2.4 and 4.4
    says: A deeper downgrade lowers the indebtedness value and adds capital.
    model: downgrade-cost
    params: [addon]
    inputs: {addons: [=addon]}
    over: {addon: {from: 0.0025, to: 0.025}, mapping: [linear, exact]}
    cases: 100
    holds: incremental_capital > 0
    increasing: {incremental_capital: addon}
    decreasing: {spot_after: addon}

  # ---- What any correct pricer must satisfy ----
  challenger-agrees:
    says: Quadrature, which needs no bivariate normal, gives the closed form's prices.
    over: &wide
      spot: {from: 60, to: 140}
      second_strike: {from: 80, to: 120}
      maturity: {from: 0.05, to: 5}
      extension: {from: 0.05, to: 10}
      rate: {from: -0.02, to: 0.1}
      carry: {from: -0.05, to: 0.1}
      vol: {from: 0.01, to: 0.6}
      fee: {from: 0, to: 5}
    variants: {integral: {inputs: {method: quadrature}}}
    holds: [value ~= integral.value, premium ~= integral.premium]

  legs-add-up:
    says: The three legs make the value, also where the paper's two bounds do not describe the holder's choice.
    over: *wide
    cases: 100
    holds:
      - value ~= exercise_leg - fee_leg + extended_leg
      - 0 <= exercise_leg <= short_put
      - 0 <= fee_leg <= extended_leg <= long_put

  capital-follows-the-curve:
    says: The risk weights are those of the put on the same curve.
    model: commitment-capital
    params: [near, far]
    inputs: {zero_tenors: [0.5, 6.5], zero_rates: [=near, =far]}
    over: *curves
    cases: 10
    variants: {line: {model: extendible-put}}
    holds: [risk_weight ~= line.value / strike, risk_weight_long ~= line.long_put / strike]

  downgrades-follow-the-curve:
    says: So is the put after a downgrade.
    model: downgrade-cost
    params: [near, far]
    inputs: {zero_tenors: [0.5, 6.5], zero_rates: [=near, =far]}
    over: {near: {from: -0.02, to: 0.1}, far: {from: -0.02, to: 0.1}}
    cases: 10
    variants: {line: {model: extendible-put, inputs: {spot: 99.5}}}
    holds: put_after ~= line.value

  every-output-follows-the-curve:
    says: >-
      By either method, the put on a curve is the put at the forward rate, here 7%, with its present
      values discounted at the first rate.
    inputs: {zero_tenors: [1, 2], zero_rates: [2%, 4.5%], second_strike: 110, vol: 0.2, fee: 2.2}
    over: {method: [closed-form, quadrature], carry: [0, 9%]}
    let: {growth: exp(7% - 2%)}
    variants: {flat: {inputs: {zero_tenors: [], zero_rates: [], rate: 7%, method: closed-form}}}
    holds:
      - '[value, premium, short_put, long_put] ~= growth * [flat.value, flat.premium, flat.short_put, flat.long_put]'
      - '[exercise_leg, fee_leg, extended_leg] ~= growth * [flat.exercise_leg, flat.fee_leg, flat.extended_leg]'
      - '[premium_share, extension_probability] ~= [flat.premium_share, flat.extension_probability]'
      - '[critical_fee, lower_bound, upper_bound] ~= [flat.critical_fee, flat.lower_bound, flat.upper_bound]'
      - carry == 0 or deep_bound ~= flat.deep_bound

  flat-curve-gives-the-same-capital:
    says: A flat curve gives every figure that its rate does.
    model: commitment-capital
    inputs: &flat-curve {zero_tenors: [0.5, 3], zero_rates: [7%, 7%]}
    variants: &its-rate {flat: {inputs: {zero_tenors: [], zero_rates: [], rate: 7%}}}
    holds:
      - '[exposure, risk_weight, rwa, capital] ~= [flat.exposure, flat.risk_weight, flat.rwa, flat.capital]'
      - '[risk_weight_short, rwa_short, capital_short] ~= [flat.risk_weight_short, flat.rwa_short, flat.capital_short]'
      - '[risk_weight_long, rwa_long, capital_long] ~= [flat.risk_weight_long, flat.rwa_long, flat.capital_long]'
      - '[credit_equivalent, rwa_simplified, capital_simplified] ~= [flat.credit_equivalent, flat.rwa_simplified, flat.capital_simplified]'
      - '[excess_over_short, excess_over_long, relief] ~= [flat.excess_over_short, flat.excess_over_long, flat.relief]'

  flat-curve-gives-the-same-downgrade:
    says: So it does for a downgrade.
    model: downgrade-cost
    inputs: *flat-curve
    over: {mapping: [linear, exact]}
    variants: *its-rate
    holds:
      - '[spot_before, spot_after, put_before, put_after] ~= [flat.spot_before, flat.spot_after, flat.put_before, flat.put_after]'
      - '[cost, expected_cost, migrated_amount] ~= [flat.cost, flat.expected_cost, flat.migrated_amount]'
      - '[incremental_rwa, incremental_capital] ~= [flat.incremental_rwa, flat.incremental_capital]'

  no-arbitrage:
    says: >-
      The holder can commit now to never or always extend, and cannot beat holding both puts. From
      the critical fee on, the right to extend is worthless.
    over: *wide
    holds:
      - max(short_put, long_put - fee * exp(-rate * maturity)) <= value <= short_put + long_put
      - 0 <= extension_probability <= 1
      - fee < critical_fee or premium ~= 0

  moves-like-a-put:
    says: The value falls with the spot and the fee, rises with the vol and second strike, and is convex.
    over: *wide
    decreasing: {value: [spot, fee]}
    increasing: {value: [vol, second_strike]}
    convex: {value: spot}

  fee-is-paid-on-extension:
    says: The value is convex in the fee, and its slope is the discounted probability of extending.
    over: *wide
    let: {paid: 0.001 * exp(-rate * maturity)}
    variants: {dearer: {inputs: {fee: =fee + 0.001}}}
    holds: paid * dearer.extension_probability <= value - dearer.value <= paid * extension_probability

  scales-with-money:
    says: Doubling the spot, the strikes and the fee doubles the value.
    over: *wide
    variants:
      twice:
        inputs: {spot: =2 * spot, strike: =2 * strike, second_strike: =2 * second_strike, fee: =2 * fee}
    holds: twice.value ~= 2 * value

  decides-at-once:
    says: At the extension date the value is the payoff of equation 4.
    inputs: {maturity: 0}
    over: {spot: {from: 90, to: 110}, second_strike: {from: 95, to: 105}, vol: {from: 0, to: 0.3}}
    cases: 50
    holds: value ~= max(strike - spot, long_put - fee, 0)

  foresees-without-vol:
    says: With no volatility the holder knows which put is the better.
    inputs: {vol: 0}
    over: {spot: {from: 90, to: 110}, second_strike: {from: 95, to: 105}, carry: {from: -0.05, to: 0.1}}
    cases: 50
    holds: value ~= max(short_put, long_put - fee * exp(-rate * maturity))

  put-call-parity:
    says: Black's call less his put is the discounted forward less the discounted strike.
    model: black
    over:
      spot: {from: 1, to: 10000, log: true}
      maturity: {from: 0, to: 30}
      rate: {from: -0.05, to: 0.2}
      carry: {from: -0.2, to: 0.2}
      vol: {from: 0, to: 2}
    let: {cash: strike * exp(-rate * maturity), asset: spot * exp((carry - rate) * maturity)}
    holds: [call + cash ~= put + asset, 0 <= put <= cash, 0 <= call <= asset]

  bivariate-reflects:
    says: Y is either below b or above it, and the probability rises with the correlation.
    model: bivariate-normal
    over: {a: {from: -6, to: 6}, b: {from: -6, to: 6}, rho: {from: -1, to: 1}}
    variants: {above: {inputs: {b: =-b, rho: =-rho}}}
    tolerance: {abs: 1e-15, rel: 1e-12}
    holds: cdf + above.cdf ~= ncdf(a)
    increasing: {cdf: rho}

  bivariate-limits:
    says: At correlations of -1, 0 and 1 the probability is elementary.
    model: bivariate-normal
    over: {a: {from: -6, to: 6}, b: {from: -6, to: 6}, rho: [-1, 0, 1]}
    tolerance: {abs: 1e-15, rel: 1e-12}
    holds:
      - rho != -1 or cdf ~= max(ncdf(a) - ncdf(-b), 0)
      - rho != 0 or cdf ~= ncdf(a) * ncdf(b)
      - rho != 1 or cdf ~= ncdf(min(a, b))

findings:
  three-year-at-the-money:
    kind: erratum
    title: Table 1 overstates the three-year extension at par by 0.095.
    severity: medium
    checks:
      table-1-values/extension=3,spot=100/value: 1.8442
      table-1-premiums/extension=3,spot=100/premium: 0.6943
      table-1-premiums/extension=3,spot=100/premium_share: 37.65
    reason: >-
      The value and premium are both 0.095 too high, and the share is their ratio. Equation 12 at the
      row's own printed bounds gives 0.6943, as does quadrature. As printed, the column would rise by
      0.252, 0.291, 0.057 and 0.118.

  one-year-at-the-money:
    kind: erratum
    title: Table 1 misprints the one-year premium at par.
    severity: low
    checks: {'table-1-premiums/extension=1,spot=100/premium': 0.2461}
    reason: The paper's own 1.396 less 1.149 is 0.247, and its 17.64% of 1.396 is 0.246.

  critical-fee:
    kind: erratum
    title: The critical fee is printed as 1.499855 for 1.149855.
    severity: medium
    checks: {section-2-3/critical_fee: 1.149855}
    reason: >-
      Mistyped. The roots of equations 10 and 11 meet at the strike, so the fee is the one-year
      at-the-money put, which Table 1 prints as 1.149.

  negative-premium:
    kind: erratum
    title: The extension premium is never negative, as the paper says it can be.
    severity: medium
    checks: [premium-turns-negative]
    reason: >-
      The holder need not extend, so the premium is zero from the critical fee on. Equation 12 does
      not apply there: with its bounds crossed it gives a positive 0.1529 at a fee of 2.

  share-in-the-text:
    kind: erratum
    title: The text gives the premium's share as 12.1% for 12.0%.
    severity: low
    checks: {section-3-1/extension=1/premium_share: 12.00%}
    reason: The text's own 0.23 over 1.919 is 11.99%, and Table 1 prints 12.01.

  straight-put-in-the-text:
    kind: erratum
    title: The text quotes an extendible put as the straight one.
    severity: low
    checks: {'section-3-2/extension=1,spot=97.5/short_put': 2.718}
    reason: The text calls 2.889 the straight commitment. In Table 1 that is 2.718, and 2.889 is EPV1.

  relief:
    kind: erratum
    title: The capital relief is 0.35 million too low, from rounding.
    severity: low
    checks: {section-4-3-relief/relief: 1406.44}
    reason: The text rounds 1,492.32 to 1,492, subtracts 85.91 and keeps the decimals.

  one-year-row:
    kind: unexplained
    title: Five cells of Table 1's one-year row are slightly off.
    severity: low
    checks:
      table-1-values/extension=1,spot=98.5/value: 2.2178
      table-1-premiums/extension=1,spot=98.5/premium: 0.2141
      table-1-premiums/extension=1,spot=98.5/premium_share: 9.655
      table-1-premiums/extension=1,spot=99/premium_share: 11.996
      table-1-premiums/extension=1,spot=98/premium_share: 7.636
    reason: >-
      The one-year premium is 0.002 too high at 98.5, which carries into its value and share. The
      shares on either side are off by under two units of their last digit. Both methods agree.

  five-year-bound:
    kind: unexplained
    title: The five-year upper bound is off in its last digit.
    severity: low
    checks: {table-1-bounds/extension=5/upper_bound: 109.2635877}
    reason: Low by 1.7 units of the last digit, perhaps from the tolerance of a root search.

  lower-bound-turns:
    kind: limitation
    title: The lower bound stops falling after six years of extension.
    severity: low
    checks: [interval-widens-with-extension]
    when: extension > 6
    reason: >-
      True of the paper's one to five years. After 6.02 years the longer wait for the strike
      outweighs the added volatility, and the lower bound rises again.

  value-peaks:
    kind: limitation
    title: The value stops rising after about eleven years of extension.
    severity: low
    checks: [longer-extensions-are-worth-more]
    when: extension > 10
    reason: >-
      True of the paper's one to five years. Discounting makes the value peak at 10.8 to 12.8 years:
      at 99 it is 2.8014 for 12 years and 2.6771 for 20.

  deep-in-the-money:
    kind: limitation
    title: Deep in the money, the capital exceeds that of both straight commitments.
    severity: medium
    checks: [capital-is-a-hybrid]
    when: spot < 96.4
    reason: >-
      True slightly in the money, as the paper says. Below 96.3 the choice of exercising a year
      early is worth more than the fee: at 95 the put is 4.915, against 4.854 and 4.826 for the straight ones.

untested:
  short-rate-model: >-
    Section 2.3 lets the short rate be random, but gives it no parameters and no correlation with the
    indebtedness value. Equation 12 needs only today's bonds, and is checked on any curve of them.
  exhibit-2: Seven statistics of a series that the paper does not print, as is footnote 19's count of outliers.
  bank-totals: >-
    The 186.54 billion of commitments comes from six banks' annual reports, and Exhibit 1's
    probabilities from another paper. They are inputs here.
