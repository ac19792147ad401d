# yaml-language-server: $schema=spec.schema.json
format: 1
title: Committed credit lines, usage and stand-by fee
source: 'Iason Ltd (undated slides), Committed Credit Lines: Pricing and Liquidity Management'
model: line-usage
cases: 24

# The slides have no page numbers, so `at` gives a slide's heading. Each model's defaults are the
# slides' example for it.
tables:
  single-line:
    at: Usage Distribution of a Single Credit Line
    says: The two figures of 2% are given as "about".
    inputs:
      limit: 5000000
      alpha: 1000
      base_rate: 2%
      loading: 0.25
      lambda0: 1.5%
      kappa: 0.8
      theta: 2%
      sigma: 15%
      common_lambda0: 2%
      common_kappa: 0.8
      common_theta: 1.5%
      common_sigma: 20%
      horizon: 1
      jumps: 100
      confidence: 99%
    expect: [default_probability, long_run_default_intensity, initial_intensity, mean, quantile]
    rows:
      - [2%, 2%, 40, '2,058,433', '4,050,000']

  single-line-swapped:
    at: Usage Distribution of a Single Credit Line
    reading: The two volatilities change places.
    says: >-
      A tentative reading, in which the two volatilities change places. It moves the mean from 26.5 to
      596 away from the printed one, and does not explain the scenarios.
    inputs: {sigma: 20%, common_sigma: 15%}
    expect: [quantile]
    rows:
      - ['4,050,000']

  two-lines:
    at: The example of two credit lines, equations 1 and 2
    says: Each line by itself; its expected usage is printed as a share and in millions.
    inputs: {base_rate: 2%, loading: 40%, kappa: 0.8, common_lambda0: 1.5%}
    let: {share: mean / limit}
    given: [limit, alpha, sigma, theta, lambda0]
    expect: [jump_size, share, mean]
    unit: {limit: 1e6, share: '%', mean: 1e6}
    rows:
      - [7, 1139, 15%, 2%, 1%, 70000, 50.0074, 3.49]
      - [5, 623, 2%, 4%, 0.5%, 50000, 39.0421, 2.0]

  two-lines-together:
    at: The example of two credit lines
    model: portfolio-usage
    inputs:
      limits: [7000000, 5000000]
      alphas: [1139, 623]
      base_rates: [2%]
      loadings: [40%]
      lambda0s: [1%, 0.5%]
      kappas: [0.8]
      thetas: [2%, 4%]
      sigmas: [15%, 2%]
      common_lambda0: 1.5%
    expect: [total_limit, mean]
    unit: {total_limit: 1e6, mean: 1e6}
    rows:
      - [12, 5.5]

  first-totals:
    at: The example of two credit lines
    says: The smallest totals that the two jump sizes allow, met in turn as quantiles of a short horizon.
    model: portfolio-usage
    inputs: {horizon: 0.05}
    given: [confidence]
    expect: [quantile]
    rows:
      - [0.01, 0]
      - [0.06, 50000]
      - [0.12, 70000]
      - [0.2, 100000]

  scenarios:
    at: Three credit lines in two opposite scenarios
    says: The slide gives no base rate; it is 2% in every other example.
    model: portfolio-usage
    params: [loading, alpha, lambda0]
    inputs: &scenario
      limits: [5000000]
      counts: [3]
      alphas: [=alpha]
      base_rates: [2%]
      loadings: [=loading]
      lambda0s: [=lambda0]
      kappas: [0.8]
      thetas: [2%]
      sigmas: [15%]
      common_lambda0: 2%
    given: [loading, alpha, lambda0]
    expect: [mean, quantile]
    unit: {mean: 1e6}
    rows:
      - [0.999, 1250, 1.99%, 7.5, '14,750,000']
      - [0.001, 1134, 0.002%, 7.5, '9,150,000']

  scenarios-exchanged:
    at: Three credit lines in two opposite scenarios
    reading: The two scenarios exchange their loadings.
    says: A reading in which the two scenarios exchange their pairs of alpha and starting intensity.
    model: portfolio-usage
    params: [loading, alpha, lambda0]
    inputs: *scenario
    given: [loading, alpha, lambda0]
    expect: [mean]
    unit: {mean: 1e6}
    rows:
      - [0.999, 1134, 0.002%, 7.5]
      - [0.001, 1250, 1.99%, 7.5]

  scenarios-exchanged-percentiles:
    origin: ours
    says: The model's 99% points under that reading. They still miss the printed ones, which `scenarios` checks.
    model: portfolio-usage
    params: [loading, alpha, lambda0]
    inputs: *scenario
    given: [loading, alpha, lambda0]
    expect: [quantile]
    rows:
      - [0.999, 1134, 0.002%, 14150000]
      - [0.001, 1250, 1.99%, 10550000]

  curve:
    at: 'Spread Options Sold by the Bank: an Example, the term structure'
    model: standby-fee
    inputs:
      periods_per_year: 12
      zero_rates: [1.25%, 1.30%, 1.37%, 1.44%, 1.51%, 1.58%, 1.65%, 1.72%, 1.79%, 1.86%, 1.93%, 2.00%]
    given: [periods]
    expect: [discount_factor]
    rows:
      - [1, 0.998959]
      - [2, 0.997836]
      - [3, 0.996581]
      - [4, 0.995212]
      - [5, 0.993728]
      - [6, 0.992131]
      - [7, 0.990421]
      - [8, 0.988599]
      - [9, 0.986665]
      - [10, 0.984620]
      - [11, 0.982464]
      - [12, 0.980199]

  fees:
    at: 'Spread Options Sold by the Bank: an Example, the monthly fee'
    says: As the slides describe it, with options on the part that the jumps have drawn.
    model: standby-fee
    inputs: {alpha: 1000, base_rate: 2%, contract_spread: 1%, lgd: 50%, kappa: 0.8, sigma: 40%}
    given: [lambda0, theta]
    expect: [fee_per_period]
    unit: {fee_per_period: '%'}
    rows:
      - [1.00%, 2.00%, 0.012]
      - [3.00%, 2.00%, 0.081]
      - [5.00%, 8.00%, 0.421]

  fees-by-intensity:
    at: 'Spread Options Sold by the Bank: an Example, the monthly fee'
    reading: The drawn share is the withdrawal intensity, and the gain has no floor.
    says: >-
      A tentative reading, in which the drawn share is the withdrawal intensity in percent and the
      spread gain has no floor. It was picked from many for its fit, so a pass here is weak evidence.
    model: standby-fee
    inputs: {usage_rule: intensity, payoff: forward}
    given: [lambda0, theta]
    expect: [fee_per_period]
    unit: {fee_per_period: '%'}
    rows:
      - [1.00%, 2.00%, 0.012]
      - [5.00%, 8.00%, 0.421]

  second-fee-by-intensity:
    origin: ours
    says: The model's second fee under that reading. It still misses the printed one, which `fees` checks.
    model: standby-fee
    inputs: {usage_rule: intensity, payoff: forward}
    given: [lambda0, theta]
    expect: [fee_per_period]
    unit: {fee_per_period: '%'}
    rows:
      - [3.00%, 2.00%, 0.0775]

  single-line-chart:
    at: Usage Distribution of a Single Credit Line, the chart
    says: The chance that exactly this percentage of the line is drawn.
    params: [percent]
    let: {chance: 'probabilities[percent]'}
    given: [percent]
    show: [chance]
    rows: [[10], [20], [30], [40], [50], [60], [70], [80], [90]]

  two-lines-chart:
    at: The example of two credit lines, the chart
    says: The chance of a usage in the million below this one, for each line and for both.
    model: portfolio-usage
    params: [millions]
    inputs: {bins: 12}
    variants:
      one: {inputs: {alphas: [1139, 0]}}
      two: {inputs: {alphas: [0, 623]}}
    let:
      first_line: round(one.probabilities[millions], 6)
      second_line: round(two.probabilities[millions], 6)
      both: round(probabilities[millions], 6)
    given: [millions]
    show: [first_line, second_line, both]
    rows: [[1], [2], [3], [4], [5], [6], [7], [8], [9]]

  scenarios-chart:
    at: Three credit lines in two opposite scenarios, the chart
    says: >-
      The chance of a usage in this tenth of the total limit, with the loadings exchanged so that both
      means are about 50%, as in the chart.
    model: portfolio-usage
    params: {tenth: null, loading: 0.999, alpha: 1134, lambda0: 0.002%}
    inputs: {<<: *scenario, bins: 10}
    variants: {apart: {inputs: {loadings: [0.001], alphas: [1250], lambda0s: [1.99%]}}}
    let:
      correlated: round(probabilities[tenth], 6)
      independent: round(apart.probabilities[tenth], 6)
    given: [tenth]
    show: [correlated, independent]
    rows: [[1], [2], [3], [4], [5], [6], [7], [8], [9], [10]]

  bond-reference:
    origin: ours
    says: The Riccati equations, integrated by mpmath's Taylor method at 25 digits.
    model: cir-bond
    given: [r0, kappa, theta, sigma, maturity]
    expect: [price]
    rows:
      - [0.037, 0.45, 0.062, 0.23, 3.5, 0.846125022357]
      - [0.081, 1.7, 0.013, 0.9, 7.25, 0.886530101855]
      - [0.03, 0.1, 0.05, 1e-10, 10, 0.688268752814]
      - [0.03, 0.1, 0.05, 0, 10, 0.688268752814]
      - [0.04, 0, 0.05, 0.3, 6, 0.851176313757]
      - [0.04, 1e-9, 0.05, 1e-7, 6, 0.786627860925]
      - [0, 0.6, 0.07, 0.25, 2, 0.943865049952]

  line-reference:
    origin: ours
    says: The textbook CIR transform, inverted with numpy by a plain Fourier sum on 720 points.
    inputs:
      limit: 3700000
      alpha: 640
      base_rate: 0.013
      loading: 0.62
      lambda0: 0.027
      kappa: 1.35
      theta: 0.041
      sigma: 0.33
      common_lambda0: 0.034
      common_kappa: 0.55
      common_theta: 0.022
      common_sigma: 0.27
      horizon: 1.6
      jumps: 90
      confidence: 0.62
    given: [output]
    tolerance: {rel: 1e-9}
    rows:
      - [mean, 2610963.9716]
      - [std_dev, 821847.89984]
      - [quantile, 2960000]
      - [expected_shortfall, 3504556.1348]
      - [prob_fully_drawn, 0.20315811489]
      - ['probabilities[30]', 0.006922731458]
      - [default_probability, 0.081676075913]
      - [mean_uncapped, 2814393.9166]
      - [jump_size, 41111.111111]
      - [initial_intensity, 39.0912]
      - [long_run_default_intensity, 0.05464]

  portfolio-reference:
    origin: ours
    says: >-
      The joint generating function of the three counts, inverted with numpy in three dimensions.
      It does not condition on the common factor, as the pricer does.
    model: portfolio-usage
    inputs:
      limits: [3700000, 2141593]
      counts: [1, 2]
      alphas: [94, 57]
      base_rates: [0.013, 0.024]
      loadings: [0.62, 0.85]
      lambda0s: [0.027, 0.009]
      kappas: [1.35, 0.5]
      thetas: [0.041, 0.018]
      sigmas: [0.33, 0.21]
      common_lambda0: 0.034
      common_kappa: 0.55
      common_theta: 0.022
      common_sigma: 0.27
      horizon: 1.6
      jumps: 14
    given: [confidence]
    expect: [mean, std_dev, quantile, expected_shortfall, total_limit]
    tolerance: {rel: 1e-9}
    rows:
      - [0.87, 4132961.3556, 1424248.2005, 5841593, 6566644.524, 7983186]
      - [0.975, null, null, 7065360.4286, 7538061.7347, null]

  awkward-limits-reference:
    origin: ours
    says: >-
      Four lines that the pricer smooths, against scipy's convolution on all 179,001 totals, which
      are 100 apart. The resolution is the total limit and a margin of 2% a side, over 2,048 terms.
    model: portfolio-usage
    inputs:
      limits: [7130000, 5290000, 3070000, 2410000]
      alphas: [1139]
      lambda0s: [1%]
      thetas: [2%]
      sigmas: [15%]
    expect: [mean, std_dev, quantile, expected_shortfall, resolution]
    tolerance: {rel: 1e-8, quantile: {abs: 100}, resolution: {rel: 1e-4}}
    rows:
      - [7974731.22, 1341754.484, 11762800, 12522643.66, 9089.8]

  large-book-reference:
    origin: ours
    says: >-
      2,100 lines that the pricer expands in cumulants, against scipy's convolution on all 210,001
      totals, which are 70,000 apart.
    model: portfolio-usage
    inputs: {limits: [7000000], counts: [2100], alphas: [1139], lambda0s: [1%], thetas: [2%], sigmas: [15%]}
    expect: [mean, std_dev, quantile, expected_shortfall]
    tolerance: {rel: 1e-8, quantile: {abs: 35000}}
    rows:
      - [6549080951, 716796729, 8939280000, 9508333322]

  fee-reference:
    origin: ours
    says: >-
      The payoffs integrated with scipy over the density of the default intensity: noncentral
      chi-squared, and for `jumps` its Bessel form at complex arguments.
    model: standby-fee
    inputs: &fee-terms
      lambda0: 0.027
      kappa: 1.35
      theta: 0.041
      sigma: 0.33
      alpha: 310
      base_rate: 0.013
      jumps: 24
      contract_spread: 0.017
      lgd: 0.65
      periods: 5
      periods_per_year: 4
      zero_tenors: [0.3, 0.9, 2]
      zero_rates: [0.031, 0.044, 0.052]
    given: [usage_rule, payoff]
    expect: [fee, fee_per_period, spread_leg, fee_annuity, discount_factor]
    tolerance: {rel: 1e-9}
    rows:
      - [jumps, option, 0.0058484792322, 0.0014621198081, 0.0051007808266, 0.87215507212, 0.94347839032]
      - [jumps, forward, 0.0045113730933, 0.0011278432733, 0.0039346169256, 0.87215507212, null]
      - [intensity, option, 0.016015419729, 0.0040038549322, 0.0087639639068, 0.54722036982, null]
      - [intensity, forward, 0.013795597935, 0.0034488994837, 0.0075492322038, 0.54722036982, null]

  reference-curve:
    origin: ours
    says: Another curve of twelve points, interpolated with NumPy.
    model: standby-fee
    inputs:
      periods_per_year: 3
      zero_tenors: [0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7, 10]
      zero_rates: [3.1%, 3.2%, 3.4%, 3.7%, 3.9%, 4.2%, 4.4%, 4.7%, 4.8%, 4.9%, 5.1%, 5.0%]
    given: [periods]
    expect: [discount_factor]
    rows:
      - [1, 0.989170180467]
      - [4, 0.946800695591]
      - [11, 0.839643587503]

  scaled-line-reference:
    origin: ours
    says: >-
      Scales that change twice. The Riccati equations by Runge-Kutta steps, inverted with numpy by a
      plain Fourier sum.
    inputs:
      <<: &common {common_lambda0: 0.034, common_kappa: 0.55, common_theta: 0.022, common_sigma: 0.27,
                   horizon: 1.6, jumps: 14, confidence: 0.87}
      limit: 3700000
      alpha: 94
      base_rate: 0.013
      loading: 0.62
      lambda0: 0.027
      kappa: 1.35
      theta: 0.041
      sigma: 0.33
    given: [output]
    across:
      - &rising {change_times: [0.45, 1.2], alpha_scales: [0.6, 1.7, 0.9], base_rate_scales: [1.8, 0.4, 1.3]}
      - &paused {change_times: [0.3, 0.95], alpha_scales: [1.4, 0, 2.1], base_rate_scales: [0.5, 3, 1.6]}
    tolerance: {rel: 1e-8}
    rows:
      - [mean, 2617811.696, 2733504.484]
      - [std_dev, 991412.3662, 926116.1557]
      - [mean_uncapped, 3043108.259, 3185731.471]
      - [initial_intensity, 4.031472, 7.182728]

  expiries-reference:
    origin: ours
    says: >-
      Two lines under those scales, with one end date and with two. The same Runge-Kutta steps give
      their joint generating function, which numpy inverts in two dimensions.
    model: portfolio-usage
    inputs:
      <<: *common
      limits: [3700000, 2141593]
      alphas: [94, 57]
      base_rates: [0.013, 0.024]
      loadings: [0.62, 0.85]
      lambda0s: [0.027, 0.009]
      kappas: [1.35, 0.5]
      thetas: [0.041, 0.018]
      sigmas: [0.33, 0.21]
    given: [output]
    across:
      - {<<: *rising, expiries: [1.4], bins: 7}
      - {<<: *rising, expiries: [0.7, 2.5], bins: 7}
      - {<<: *paused, expiries: [1.5, 1.1], bins: 5}
    tolerance: {rel: 1e-8}
    rows:
      - [mean, 3229025.972, 2021446.766, 2895797.730]
      - [std_dev, 1269731.020, 971967.3358, 1042850.282]
      - [quantile, 4770796.5, 3157079.714, 4158912.786]
      - [expected_shortfall, 5233753.801, 3813675.710, 4395427.438]
      - ['probabilities[0]', 0.0001166593185, 0.0008963572619, 0.0001339694767]
      - ['probabilities[2]', 0.1112260475, 0.3244384990, 0.2867762537]
      - ['probabilities[5]', 0.2087113786, 0.07108831045, 0.01451863174]

  value-reference:
    origin: ours
    says: The limit times the difference of the legs of `fee-reference`, for two fees.
    model: standby-fee
    inputs: *fee-terms
    given: [limit, contract_fee]
    expect: [borrower_value]
    tolerance: {rel: 1e-9}
    rows:
      - [3700000, 0.0021, 12096.244148]
      - [850000, 0.034, -20869.617882]

  small-book-is-exact:
    origin: ours
    says: The slides' two lines need no approximation.
    model: portfolio-usage
    expect: [tail_method]
    cells: {exact: exact}
    rows:
      - [exact]

properties:
  # A property with `at` is one that the slides state. The others are ours.
  probabilities-form-a-distribution:
    at: The model
    says: The chances of 0 to 100 jumps are not negative and add up to 1; there are no more jumps.
    over: &lines
      alpha: {from: 100, to: 2000}
      loading: {from: 0, to: 1}
      lambda0: {from: 0, to: 0.08}
      sigma: {from: 0, to: 0.4}
      horizon: {from: 0.25, to: 2}
    cases: 100
    tolerance: {abs: 1e-12}
    holds:
      - min(probabilities) == abs(min(probabilities))
      - sum(probabilities) ~= 1
      - len(probabilities) == 101
      - last(probabilities) == prob_fully_drawn

  usage-stays-within-the-limit:
    at: The model
    says: Each line can be drawn within its limit.
    over: *lines
    cases: 100
    holds:
      - 0 <= mean <= min(mean_uncapped, limit)
      - 0 <= quantile <= expected_shortfall <= limit
      - mean <= expected_shortfall

  usage-rises-as-credit-worsens:
    at: Stochastic Intensity
    says: The worse the debtor's creditworthiness, the higher the usage.
    over:
      lambda0: {from: 0, to: 0.08}
      theta: {from: 0, to: 0.08}
      loading: {from: 0, to: 1}
      sigma: {from: 0, to: 0.4}
    increasing:
      mean: [lambda0, theta, loading]
      quantile: [lambda0, theta, loading]
      default_probability: [lambda0, theta, loading]

  usage-rises-with-the-withdrawal-intensity:
    at: The model
    says: The withdrawal intensity determines the probability of the jumps during the line's life.
    over:
      alpha: {from: 100, to: 2000}
      base_rate: {from: 0, to: 0.04}
      horizon: {from: 0.25, to: 2}
      kappa: {from: 0.1, to: 2}
    increasing: {mean: [alpha, base_rate, horizon], quantile: [alpha, base_rate, horizon]}

  default-intensity-declines:
    at: Usage Distribution of a Single Credit Line
    says: In the example, the probability of default declines on average toward its long-term level.
    holds: long_run_default_intensity < lambda0 + loading * common_lambda0

  line-matches-simulation:
    says: The probabilities and their statistics agree with a simulation of the intensities.
    inputs: {jumps: 10, horizon: 0.5, confidence: 0.8, sigma: 0.4, loading: 0.7}
    over: {alpha: {from: 200, to: 300}}
    cases: 3
    variants:
      simulated: {inputs: {method: monte-carlo, paths: 40000, steps_per_year: 12}}
    tolerance: {sigmas: 4}
    holds:
      - simulated.mean ~= mean
      - simulated.std_dev ~= std_dev
      - simulated.expected_shortfall ~= expected_shortfall
      - simulated.default_probability ~= default_probability
      - simulated.probabilities[1] ~= probabilities[1]
      - simulated.probabilities[4] ~= probabilities[4]
      - simulated.probabilities[7] ~= probabilities[7]
      - simulated.prob_fully_drawn ~= prob_fully_drawn

  constant-scales-are-parameters:
    says: Scales that stay the same across a change only multiply alpha and the base rate.
    inputs: {change_times: [0.4], alpha_scales: [1.3, 1.3], base_rate_scales: [0.7, 0.7], alpha: 130, jumps: 10, confidence: 0.8}
    variants:
      plain: {inputs: {change_times: [], alpha_scales: [1], base_rate_scales: [1], alpha: =1.3 * alpha, base_rate: =0.7 * base_rate}}
    holds:
      - '[mean, std_dev, mean_uncapped, jump_size] ~= [plain.mean, plain.std_dev, plain.mean_uncapped, plain.jump_size]'
      - '[quantile, expected_shortfall] ~= [plain.quantile, plain.expected_shortfall]'
      - probabilities ~= plain.probabilities and prob_fully_drawn ~= plain.prob_fully_drawn
      - default_probability ~= plain.default_probability
      - '[initial_intensity, long_run_default_intensity] ~= [plain.initial_intensity, plain.long_run_default_intensity]'

  scaled-line-matches-simulation:
    says: With changing scales, one line's statistics agree with a simulation.
    inputs: {change_times: [0.5], alpha_scales: [0.5, 2], base_rate_scales: [1, 2], alpha: 45, jumps: 5, confidence: 0.7}
    variants:
      simulated: {inputs: {method: monte-carlo, paths: 16000, steps_per_year: 8}}
    tolerance: {sigmas: 4}
    holds:
      - simulated.mean ~= mean
      - simulated.std_dev ~= std_dev
      - simulated.quantile == quantile
      - simulated.expected_shortfall ~= expected_shortfall
      - simulated.default_probability ~= default_probability
      - simulated.probabilities[3] ~= probabilities[3]
      - simulated.prob_fully_drawn ~= prob_fully_drawn

  portfolio-matches-simulation:
    says: The joint usage agrees with a simulation of every line.
    model: portfolio-usage
    params: [loading]
    inputs: {loadings: [=loading], horizon: 0.5, confidence: 0.9}
    over: {loading: [0.4, 1]}
    variants: &simulated
      simulated: {inputs: {method: monte-carlo, paths: 16000, steps_per_year: 12}}
    tolerance: {sigmas: 4}
    holds:
      - simulated.mean ~= mean
      - simulated.std_dev ~= std_dev
      - simulated.expected_shortfall ~= expected_shortfall

  expiries-match-simulation:
    says: With expiries and changing scales, the whole distribution agrees with a simulation.
    model: portfolio-usage
    params: [first]
    inputs: {<<: *rising, expiries: [=first, 0.8], alphas: [600, 500], jumps: 30, bins: 2}
    over: {first: [0.3, 0.8]}
    variants:
      simulated: {inputs: {method: monte-carlo, paths: 8000, steps_per_year: 8}}
    tolerance: {sigmas: 4}
    holds:
      - simulated.mean ~= mean
      - simulated.std_dev ~= std_dev
      - simulated.probabilities[1] ~= probabilities[1]
      - simulated.probabilities[2] ~= probabilities[2]
      - simulated.quantile ~= quantile

  lines-draw-until-they-expire:
    at: The model
    says: Each line can be drawn until its own expiry, and the portfolio's mean is the sum of theirs.
    model: portfolio-usage
    params: [first]
    inputs: {<<: *paused, expiries: [=first, 0.8], alphas: [114, 62], jumps: 10, bins: 6}
    over: {first: {from: 0.05, to: 1.5}}
    examples: [{first: 0.3}, {first: 0.8}, {first: 1}]
    cases: 2
    variants:
      one:
        model: line-usage
        inputs: {limit: 7000000, alpha: 114, loading: 0.4, lambda0: 1%, common_lambda0: 1.5%, horizon: '=min(first, 1)'}
      two:
        model: line-usage
        inputs: {alpha: 62, loading: 0.4, lambda0: 0.5%, theta: 4%, sigma: 2%, common_lambda0: 1.5%, horizon: 0.8}
    holds: [mean ~= one.mean + two.mean, sum(probabilities) ~= 1, len(probabilities) == 7]

  portfolio-mean-is-the-sum:
    at: The example of two credit lines
    says: >-
      The expected usage of the portfolio is the sum of the lines' own, whatever their correlation.
      Its shortfall is no more than the sum of theirs, nor than the total limit.
    model: portfolio-usage
    params: [p]
    inputs: {loadings: [=p]}
    over: {p: {from: 0, to: 1}, common_sigma: {from: 0, to: 0.4}}
    cases: 12
    variants: &each-line
      one:
        model: line-usage
        inputs: {limit: 7000000, alpha: 1139, loading: =p, lambda0: 1%, theta: 2%, sigma: 15%, common_lambda0: 1.5%}
      two:
        model: line-usage
        inputs: {limit: 5000000, alpha: 623, loading: =p, lambda0: 0.5%, theta: 4%, sigma: 2%, common_lambda0: 1.5%}
    holds:
      - mean ~= one.mean + two.mean
      - quantile <= expected_shortfall <= min(one.expected_shortfall + two.expected_shortfall, total_limit)

  portfolio-is-the-convolution:
    at: The slide that introduces a portfolio
    says: The joint distribution is the convolution of the lines' own, so their variances add.
    model: portfolio-usage
    params: [p]
    inputs: {loadings: [=p]}
    over: {p: [0, 0.4, 1]}
    variants: *each-line
    holds: std_dev^2 ~= one.std_dev^2 + two.std_dev^2

  usage-rises-with-correlation:
    at: The slide on correlation among debtors
    says: The higher the loadings, the larger the expected usage and the 99% percentile.
    model: portfolio-usage
    params: [p]
    inputs: {loadings: [=p]}
    over: {p: {from: 0, to: 1}, common_sigma: {from: 0, to: 0.4}}
    cases: 12
    increasing: {mean: p, quantile: p}

  correlation-widens-the-tail:
    at: Three credit lines in two opposite scenarios
    says: >-
      With each line's own distribution held fixed, correlation raises the percentile and leaves the
      mean. Two factors of equal speed and volatility add up to one, which the variant gives each line.
    model: portfolio-usage
    params: [p]
    inputs: &correlated
      limits: [5000000]
      counts: [3]
      alphas: [800]
      loadings: [=p]
      lambda0s: [1%]
      thetas: [2%]
      sigmas: [=common_sigma * sqrt(p)]
    over: {p: {from: 0.3, to: 1}, common_sigma: {from: 0.15, to: 0.3}}
    cases: 12
    variants: &independent
      independent:
        inputs: {loadings: [0], lambda0s: [=1% + p * common_lambda0], thetas: [=2% + p * common_theta]}
    holds:
      - mean ~= independent.mean
      - std_dev > independent.std_dev
      - quantile > independent.quantile
      - expected_shortfall > independent.expected_shortfall

  correlation-moves-the-mean:
    at: The slide on correlation among debtors
    says: Even if each line's expected usage is equal, the expected joint usage changes with the loadings.
    model: portfolio-usage
    params: [p]
    inputs: *correlated
    over: {p: [0.3, 0.999]}
    variants: *independent
    somewhere: mean > independent.mean or mean < independent.mean

  spread-is-loss-times-intensity:
    at: Spread Options Sold by the Bank
    says: >-
      The loss given default times the default intensity is a very good approximation of the spread:
      here within 5 bp of the exact one-month spread, for gaps to the long-run mean as in the examples.
    model: cir-bond
    params: [intensity, gap]
    inputs: {r0: =50% * intensity, kappa: 0.8, theta: =50% * (intensity + gap), sigma: =40% * sqrt(50%), maturity: =1 / 12}
    over: {intensity: {from: 1%, to: 5%}, gap: {from: -1%, to: 3%}}
    tolerance: {abs: 5e-4}
    holds: -ln(price) / maturity ~= 50% * intensity

  fee-rises-with-the-market-spread:
    at: Spread Options Sold by the Bank
    says: The higher the market spread beside the contract spread, the more the option is worth.
    model: standby-fee
    inputs: &quarterly {periods: 3, periods_per_year: 4, jumps: 12, alpha: 120}
    over:
      lambda0: {from: 0, to: 6%}
      lgd: {from: 0.2, to: 1}
      contract_spread: {from: 0.2%, to: 3%}
      usage_rule: [jumps, intensity]
    cases: 12
    increasing: {fee: [lambda0, lgd]}
    decreasing: {fee: contract_spread}

  fees-are-ordered-as-printed:
    says: The fee rises from the first example to the third, under every reading.
    model: standby-fee
    over: {usage_rule: [jumps, intensity], payoff: [option, forward]}
    variants:
      second: {inputs: {lambda0: 3%}}
      third: {inputs: {lambda0: 5%, theta: 8%}}
    holds: fee < second.fee < third.fee

  option-is-worth-a-forward-at-least:
    says: The floor only adds value, and adds none when the contract spread is zero.
    model: standby-fee
    inputs: *quarterly
    over:
      contract_spread: {from: 0, to: 3%}
      theta: {from: 0.5%, to: 8%}
      sigma: {from: 0.05, to: 0.4}
      usage_rule: [jumps, intensity]
    variants: {forward: {inputs: {payoff: forward}}}
    holds:
      - fee >= max(forward.fee, 0)
      - contract_spread != 0 or fee ~= forward.fee

  fee-makes-the-contract-worthless:
    at: 'Spread Options Sold by the Bank: an Example'
    says: >-
      The fee makes the contract's value nil. The first month holds no option, so that a year holds 11.
    model: standby-fee
    inputs: {usage_rule: intensity}
    over: {periods: {from: 1, to: 12, integer: true}}
    holds:
      - fee * fee_annuity ~= spread_leg
      - if(periods == 1, spread_leg == 0, spread_leg > 0)

  fair-fee-leaves-the-borrower-nothing:
    at: Spread Options Sold by the Bank
    says: The line's market value to the borrower includes the fees, and is nil at the fair fee.
    model: standby-fee
    inputs: {<<: *quarterly, limit: 5000000}
    over: {contract_fee: {from: 0, to: 1%}, lambda0: {from: 1%, to: 6%}, usage_rule: [jumps, intensity]}
    cases: 4
    variants: {fair: {inputs: {contract_fee: =fee}}}
    holds: fair.borrower_value ~= 0
    decreasing: {borrower_value: contract_fee}

  fee-is-paid-by-survivors-on-the-unused-part:
    at: 'Spread Options Sold by the Bank: an Example'
    says: The fee is paid only on the unused part of the line, and only until the borrower defaults.
    model: standby-fee
    inputs: {periods: 2, periods_per_year: 1, zero_tenors: [1], zero_rates: [0], payoff: forward}
    over: {alpha: [0, 1000], lambda0: [1%, 5%]}
    variants: {survival: {model: cir-bond, inputs: {r0: =lambda0, maturity: 1}}}
    holds: if(alpha == 0, fee_annuity ~= 1 + survival.price, fee_annuity < 1 + survival.price)

  fee-matches-simulation:
    says: Both legs and the fee agree with a simulation of the default intensity and the withdrawals.
    model: standby-fee
    inputs: {periods: 3, periods_per_year: 4, jumps: 12, alpha: 120, lambda0: 3%}
    over: {usage_rule: [jumps, intensity], payoff: [option, forward]}
    variants: *simulated
    tolerance: {sigmas: 4}
    holds:
      - simulated.fee ~= fee
      - simulated.spread_leg ~= spread_leg
      - simulated.fee_annuity ~= fee_annuity
      - simulated.borrower_value ~= borrower_value

  contract-fee-moves-only-the-value:
    says: By either method, the contract's fee takes its annuity from the borrower's value, and changes nothing else.
    model: standby-fee
    inputs: {<<: *quarterly, lambda0: 3%, limit: 5000000, contract_fee: 0.7%, paths: 500, steps_per_year: 4}
    over: {method: [transform, monte-carlo], usage_rule: [jumps, intensity]}
    variants: {free: {inputs: {contract_fee: 0, limit: 1}}}
    holds:
      - borrower_value ~= limit * (spread_leg - contract_fee * fee_annuity)
      - '[fee, fee_per_period, discount_factor] ~= [free.fee, free.fee_per_period, free.discount_factor]'
      - '[spread_leg, fee_annuity] ~= [free.spread_leg, free.fee_annuity]'

findings:
  single-line-mean:
    kind: unexplained
    title: The single line's mean is off by 26.5.
    severity: low
    checks: {single-line/mean: 2058406.5}
    reason: >-
      The printed mean lies between the mean with the limit, 2,058,406.5, and the closed form without
      it, 2,058,436.5. Cutting the distribution off at some higher count would give that.
  single-line-percentile:
    kind: unexplained
    title: The single line's 99% point is 450,000 above the model's.
    severity: high
    checks: {single-line/quantile: 3600000}
    reason: Inversion and simulation both give 3,600,000. The printed figure is the 99.75% point; see also `single-line-swapped`.
  two-line-means:
    kind: erratum
    title: The two lines' means are inconsistent with their inputs.
    severity: high
    checks:
      'two-lines/alpha=1139,*/share': 44.5516
      'two-lines/alpha=1139,*/mean': 3.119
      'two-lines/alpha=623,*/share': 26.1088
      'two-lines/alpha=623,*/mean': 1.305
      two-lines-together/mean: 4.424
    reason: >-
      Each printed mean exceeds the closed-form mean without a limit (44.5538% and 26.1088%), which
      bounds it from above. That proves the slide inconsistent, but not which number is wrong: the
      values here assume that the inputs are right. With the single-line example's starting
      intensities, the first line gives 50.03%.
  scenario-inputs:
    kind: unexplained
    title: The scenarios' inputs do not give their results.
    severity: high
    checks:
      'scenarios/*loading=0.999/mean': 10.713
      'scenarios/*loading=0.999/quantile': 15000000
      'scenarios/*loading=0.001/mean': 4.468
      'scenarios/*loading=0.001/quantile': 6100000
    reason: >-
      The printed inputs do not give the equal means that they were chosen for. The means reproduce
      if the scenarios exchange alpha and the starting intensity; see `scenarios-exchanged`. The 99%
      points then keep their order but still miss: 14,150,000 and 10,550,000 for 14,750,000 and 9,150,000.
  fees-as-described:
    kind: unexplained
    title: The contract described gives lower fees than the slides print.
    severity: high
    checks:
      'fees/lambda0=0.01,theta=0.02/fee_per_period': 0.0105
      'fees/lambda0=0.03,theta=0.02/fee_per_period': 0.0324
      'fees/lambda0=0.05,theta=0.08/fee_per_period': 0.1228
    reason: >-
      The slides give no formula for the fee, and the contract that they describe gives less. Of the
      two usage rules and two payoffs, read per month and per year, `fees-by-intensity` comes closest.
      It fits two fees, and misses the second by 4%: 0.0775 for 0.081.
  intensity-rises:
    kind: erratum
    title: The example's default intensity rises, and is said to decline.
    severity: low
    checks: [default-intensity-declines]
    reason: The mean default intensity starts at 1.5% + 0.25 × 2% = 2% and rises to 2% + 0.25 × 1.5% = 2.375%.
  means-add:
    kind: erratum
    title: Correlation cannot move the portfolio's mean.
    severity: medium
    checks: [correlation-moves-the-mean]
    reason: The mean of a sum is the sum of the means, as the slide before says itself.
  lines-are-dependent:
    kind: limitation
    title: A plain convolution loses the lines' dependence.
    severity: medium
    checks: [portfolio-is-the-convolution]
    when: p > 0
    reason: >-
      A convolution holds for independent lines only. Lines that load on the common factor are
      independent given its path, so the pricer convolves given that, and then averages.

untested:
  random-interest-rates: The introduction lists random interest rates, but no slide models them.
  liquidity-cost-and-credit-var: >-
    The slides claim better liquidity management and credit VaR than conversion factors give, with
    no formula or figure.
