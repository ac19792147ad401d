# yaml-language-server: $schema=spec.schema.json
format: 1
title: Revolving credit lines
source: >-
  Robert A. Jones and Yan Wendy Wu (2009), Credit Exposure and Valuation of Revolving Credit Lines,
  working paper of 19 July 2009
validation: {use: 'The value, fair spread and exposure of a revolving credit line'}
model: revolver
inputs: # the base case of section III, and the estimates of equation 12
  state: 6
  sigma: 1
  kappa: 0
  lambda0: 0.48
  delta: 0.38
  jump_mean: 1.1
  jump_sd: 0.8
  recovery: 0.5
  rate: 5%
  maturity: 3
  periods_per_year: 12
  limit: 100
  spread: 2%
  d_min: 0
  d_max: 1
  d_sen: 5
  # The tables come from a coarse grid, and count defaults twice: see the finding `double-counting`.
  method: paper
  recursion: tables
cases: 60

tables:
  # ---- The paper's tables ----
  table-1-default:
    at: Table 1, first row
    reading: The grid is fitted, since the paper states none.
    unit: {default_probability: '%'}
    tolerance: {decimals: 2} # the paper drops trailing zeros
    across: {maturity: [0.0833, 0.5, 1, 2, 3, 5, 10, 20]}
    expect: [default_probability]
    rows:
      - [0.06, 0.51, 1.26, 3.24, 5.7, 11.66, 27.81, 50.32]

  table-1-spreads:
    at: Table 1
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    unit: {fair_spread: '%'}
    given: [d_sen]
    across: {maturity: [0.0833, 0.5, 1, 2, 3, 5, 10, 20]}
    expect: [fair_spread]
    rows:
      - [0, 0.36, 0.86, 1.06, 1.31, 1.50, 1.77, 2.08, 2.12]
      - [1, 0.36, 1.36, 1.75, 2.24, 2.59, 3.14, 3.78, 3.87]
      - [2, 0.36, 1.38, 1.80, 2.33, 2.73, 3.35, 4.12, 4.23]
      - [3, 0.36, 1.41, 1.85, 2.44, 2.88, 3.61, 4.59, 4.75]
      - [4, 0.36, 1.44, 1.91, 2.56, 3.08, 4.01, 5.52, 5.88]

  table-2a:
    at: Table 2, panel A
    reading: The grid is fitted, and each default is counted twice.
    inputs: {d_sen: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -8.98, -6.86, -4.73, -2.61, -0.49, 1.64,  3.76]
      - [4,  -2.12, 0.42,  2.96,  5.5,   8.04,  10.57, 13.11]
      - [6,  0.67,  3.35,  6.03,  8.71,  11.39, 14.06, 16.74]
      - [8,  2.04,  4.78,  7.53,  10.27, 13.02, 15.76, 18.72]
      - [10, 2.66,  5.43,  8.21,  10.98, 13.76, 16.53, 19.31]

  table-2b:
    at: Table 2, panel B
    reading: The grid is fitted, and each default is counted twice.
    inputs: {d_sen: 0, lambda0: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -4.46, -2.04, 0.38, 2.8,   5.22,  7.64,  10.06]
      - [4,  2.15,  4.92,  7.68, 10.45, 13.21, 15.97, 18.74]
      - [6,  2.76,  5.54,  8.32, 11.1,  13.88, 16.66, 19.44]
      - [8,  2.78,  5.56,  8.34, 11.12, 13.9,  16.68, 19.46]
      - [10, 2.78,  5.56,  8.34, 11.12, 13.9,  16.68, 19.46]

  table-3a:
    at: Table 3, panel A
    inputs: {d_sen: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [bond_equivalent]
    rows:
      - [2,  50, 50, 50, 50, 50, 50, 50]
      - [4,  50, 50, 50, 50, 50, 50, 50]
      - [6,  50, 50, 50, 50, 50, 50, 50]
      - [8,  50, 50, 50, 50, 50, 50, 50]
      - [10, 50, 50, 50, 50, 50, 50, 50]

  table-3b:
    at: Table 3, panel B
    reading: The grid is fitted, and each default is counted twice.
    inputs: {d_sen: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [cds]
    rows:
      - [2,  11.1, 11.1, 11.1, 11.1, 11.1, 11.1, 11.1]
      - [4,  4.66, 4.66, 4.66, 4.66, 4.66, 4.66, 4.66]
      - [6,  2,    2,    2,    2,    2,    2,    2]
      - [8,  0.71, 0.71, 0.71, 0.71, 0.71, 0.71, 0.71]
      - [10, 0.12, 0.12, 0.12, 0.12, 0.12, 0.12, 0.12]

  table-4a:
    at: Table 4, panel A
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {d_sen: 1000}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -18.58, -17.86, -17.51, -17.24, -16.96, -16.69, -16.42]
      - [4,  -6.82,  -6.64,  -6.55,  -6.47,  -6.39,  -6.31,  -6.23]
      - [6,  -2.82,  -2.76,  -2.72,  -2.7,   -2.67,  -2.64,  -2.61]
      - [8,  -0.99,  -0.97,  -0.96,  -0.95,  -0.94,  -0.93,  -0.92]
      - [10, -0.16,  -0.16,  -0.16,  -0.15,  -0.15,  -0.15,  -0.15]

  table-4b:
    at: Table 4, panel B
    says: The proportion in per cent is the amount drawn, since the limit is 100.
    inputs: {d_sen: 1000}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [drawdown]
    rows:
      - [2,  100, 100, 100, 100, 66, 0, 0]
      - [4,  100, 0.,  0,   0,   0,  0, 0]
      - [6,  100, 0,   0,   0,   0,  0, 0]
      - [8,  0,   0,   0,   0,   0,  0, 0]
      - [10, 0,   0,   0,   0,   0,  0, 0]

  table-4c:
    at: Table 4, panel C
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {d_sen: 1000, lambda0: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -13.23, -12.96, -12.7, -12.43, -12.16, -11.89, -11.77]
      - [4,  -1.17,  -1.14,  -1.12, -1.09,  -1.07,  -1.04,  -1.03]
      - [6,  -0.03,  -0.03,  -0.03, -0.03,  -0.03,  -0.03,  -0.03]
      - [8,  0,      0,      0,     0,      0,      0,      0]
      - [10, 0,      0,      0,     0,      0,      0,      0]

  table-5a:
    at: Table 5, panel A
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -18.03, -16.16, -15.02, -14.49, -14.39, -14.55, -14.82]
      - [4,  -5.63,  -4.01,  -3.24,  -3.14,  -3.46,  -3.98,  -4.54]
      - [6,  -1.05,  0.34,   0.86,   0.76,   0.28,   -0.36,  -0.99]
      - [8,  1.08,   2.35,   2.76,   2.55,   2.00,   1.31,   0.66]
      - [10, 2.04,   3.25,   3.61,   3.36,   2.77,   2.07,   1.40]

  table-5b:
    at: Table 5, panel B
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {lambda0: 0}
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [value]
    rows:
      - [2,  -11.42, -10.1, -9.51, -9.43, -9.67, -10.04, -10.42]
      - [4,  1.04,   2.25,  2.62,  2.40,  1.83,  1.15,   0.51]
      - [6,  2.20,   3.39,  3.74,  3.48,  2.89,  2.18,   1.51]
      - [8,  2.23,   3.43,  3.77,  3.51,  2.92,  2.21,   1.54]
      - [10, 2.23,   3.43,  3.77,  3.51,  2.92,  2.21,   1.54]

  table-6a:
    at: Table 6, panel A
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [bond_equivalent]
    rows:
      - [2,  91.29, 89.41, 87.56, 85.81, 84.22, 82.83, 81.65]
      - [4,  85.38, 82.63, 80.05, 77.75, 75.8,  74.21, 72.97]
      - [6,  83.27, 80.34, 77.64, 75.29, 73.34, 71.79, 70.60]
      - [8,  82.61, 79.67, 76.99, 74.67, 72.76, 71.25, 70.11]
      - [10, 81.57, 78.52, 75.75, 73.37, 71.43, 69.91, 68.77]

  table-6b:
    at: Table 6, panel B
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    tolerance: {decimals: 2}
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [cds]
    rows:
      - [2,  20.27, 19.85, 19.44, 19.05, 18.7, 18.39, 18.13]
      - [4,  7.96,  7.7,   7.46,  7.25,  7.07, 6.92,  6.80]
      - [6,  3.34,  3.22,  3.11,  3.02,  2.94, 2.88,  2.83]
      - [8,  1.17,  1.13,  1.09,  1.06,  1.03, 1.01,  0.99]
      - [10, 0.19,  0.18,  0.18,  0.17,  0.17, 0.16,  0.16]

  table-6c:
    at: Table 6, panel C
    reading: The grid is fitted, and equation 6 has a factor of sqrt(2 pi).
    given: [state]
    across: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    expect: [drawdown]
    rows:
      - [2,  49.9, 40.0, 30.7, 22.5, 15.7, 10.4, 6.6]
      - [4,  44.4, 34.8, 26.0, 18.6, 12.6, 8.2,  5.0]
      - [6,  41.8, 32.4, 24.0, 16.9, 11.3, 7.2,  4.4]
      - [8,  40.7, 31.3, 23.0, 16.1, 10.8, 6.8,  4.1]
      - [10, 40.1, 30.8, 22.6, 15.8, 10.5, 6.6,  4.0]

  table-7a:
    at: Table 7, panel A
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    unit: {fair_spread: '%'}
    cells: {x: none, X: none}
    given: [state]
    across: {d_sen: [1, 3, 5, 7, 9, 11]}
    expect: [fair_spread]
    rows:
      - [2,  X,    x,    X,    X,    X,    X]
      - [4,  6.82, X,    X,    X,    X,    X]
      - [6,  2.59, 2.88, 3.37, X,    X,    X]
      - [8,  0.87, 0.91, 0.94, 0.97, 1.02, 1.07]
      - [10, 0.14, 0.14, 0.15, 0.15, 0.15, 0.15]

  table-7b:
    at: Table 7, panel B
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {origination_fee: 2%}
    unit: {fair_spread: '%'}
    cells: {x: none, X: none}
    given: [state]
    across: {d_sen: [1, 3, 5, 7, 9, 11]}
    expect: [fair_spread]
    rows:
      - [2,  25.81, x,     x,     X,     X,     X]
      - [4,  4.90,  6.21,  X,     X,     X,     X]
      - [6,  1.02,  1.07,  1.10,  1.14,  1.17,  1.21]
      - [8,  -0.58, -0.55, -0.53, -0.51, -0.50, -0.48]
      - [10, -1.27, -1.21, -1.16, -1.12, -1.08, -1.05]

  table-7c:
    at: Table 7, panel C
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    tolerance: {decimals: 2}
    given: [state]
    across: {d_sen: [1, 3, 5, 7, 9, 11]}
    expect: [value]
    rows:
      - [2,  -17.54, -17.9, -18.03, -18.09, -18.13, -18.16]
      - [4,  -5.38,  -5.53, -5.63,  -5.70,  -5.77,  -5.83]
      - [6,  -0.74,  -0.91, -1.05,  -1.19,  -1.32,  -1.45]
      - [8,  1.47,   1.27,  1.08,   0.90,   0.72,   0.55]
      - [10, 2.47,   2.26,  2.04,   1.84,   1.63,   1.44]

  # ---- Numbers in the text ----
  text-values:
    at: Sections III.1 to III.4
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    given: [state, d_sen, spread, lambda0]
    expect: [value]
    rows:
      - [6, 0,    4%, 0.48, 3.35]
      - [6, 0,    4%, 0,    5.54]
      - [6, 1000, 4%, 0.48, -2.76]
      - [6, 1000, 4%, 0,    -0.03]
      - [6, 1,    2%, 0.48, -0.74]
      - [6, 11,   2%, 0.48, -1.45]
      - [6, 3,    2%, 0.48, -0.91]
      - [8, 3,    2%, 0.48, 1.27]

  text-gain-without-jumps:
    at: Section III.1
    reading: The grid is fitted, and each default is counted twice.
    says: The paper divides the two values as it prints them, to the cent.
    inputs: {d_sen: 0, spread: 4%}
    variants: {no_jumps: {inputs: {lambda0: 0}}}
    let: {gain: 'round(no_jumps.value, 2) / round(value, 2) - 1'}
    expect: [gain]
    rows:
      - [65.4%]

  text-peaks:
    at: Section III.3
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    says: The greatest value among the spreads of Table 5. Between them it reaches 0.89 at state 6.
    sweep: {spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    let: {peak: max(value), peak_spread: argmax(value)}
    given: [state]
    expect: [peak, peak_spread]
    tolerance: {peak_spread: {abs: 0.001}}
    rows:
      - [6, 0.86, 6%]
      - [8, 2.76, 6%]

  text-exposure:
    at: Section III.3
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {spread: 4%}
    expect: [bond_equivalent, drawdown, cds]
    rows:
      - [80.34, 32.4, 3.22]

  text-fair-spreads:
    at: Section III.4
    reading: The grid is fitted, each default is counted twice, and equation 6 has a factor of sqrt(2 pi).
    inputs: {d_sen: 3}
    given: [state, origination_fee]
    expect: [fair_spread]
    rows:
      - [4, 0,  none]
      - [4, 2%, 6.21%]
      - [6, 0,  2.88%]
      - [8, 0,  0.91%]

  text-jump-range:
    at: Appendix B, after equation 12, which prints a minus for both ends
    model: risky-bond
    expect: [jump_low, jump_high]
    rows:
      - [-.286, 2.49]

  # ---- The figures, which print no numbers ----
  figure-1:
    at: Figure 1
    says: Value by spread at states 2 to 10, then at state 6 under the contract described.
    variants: &by-state
      state_2: {inputs: {state: 2}}
      state_4: {inputs: {state: 4}}
      state_8: {inputs: {state: 8}}
      state_10: {inputs: {state: 10}}
      corrected: {inputs: {method: converged, recursion: text}}
    let: {s2: state_2.value, s4: state_4.value, s6: value, s8: state_8.value, s10: state_10.value,
          s6_corrected: corrected.value}
    given: [spread]
    show: [s2, s4, s6, s8, s10, s6_corrected]
    rows: [[2%], [4%], [6%], [8%], [10%], [12%], [14%]]

  figure-2:
    at: Figure 2
    says: Drawdown by spread at states 2 to 10, then at state 6 under the contract described.
    variants: *by-state
    let: {s2: state_2.drawdown, s4: state_4.drawdown, s6: drawdown, s8: state_8.drawdown, s10: state_10.drawdown,
          s6_corrected: corrected.drawdown}
    given: [spread]
    show: [s2, s4, s6, s8, s10, s6_corrected]
    rows: [[2%], [4%], [6%], [8%], [10%], [12%], [14%]]

  figure-3:
    at: Figure 3
    says: The bond equivalent by spread at states 2 to 10, then at state 6 under the contract described.
    variants: *by-state
    let: {s2: state_2.bond_equivalent, s4: state_4.bond_equivalent, s6: bond_equivalent, s8: state_8.bond_equivalent, s10: state_10.bond_equivalent,
          s6_corrected: corrected.bond_equivalent}
    given: [spread]
    show: [s2, s4, s6, s8, s10, s6_corrected]
    rows: [[2%], [4%], [6%], [8%], [10%], [12%], [14%]]

  # ---- Reference values that the paper does not print ----
  paper-grid-tables:
    origin: ours
    says: >-
      The paper's grid at generic points, by dense matrices and the backward recursion in numpy.
    given: [output]
    across: &lines
      - {state: 2.7, sigma: 1.3, kappa: 0.23, state_mean: 3.9, lambda0: 0.9, delta: 0.17,
         jump_mean: 1.6, jump_sd: 1.4, recovery: 0.35, rate: 0.031, maturity: 2.3,
         periods_per_year: 4, limit: 250, spread: 0.047, facility_fee: 0.004, standby_fee: 0.0065,
         origination_fee: 0.012, beta: 0.45, d_min: 0.15, d_max: 0.85, d_sen: 3.3}
      - {state: 1.15, sigma: 0.85, kappa: 0.12, state_mean: 5.2, lambda0: 1.7, delta: 0.29,
         jump_mean: 0.7, jump_sd: 1.9, recovery: 0.62, rate: 0.083, maturity: 4.6,
         periods_per_year: 6, limit: 40, spread: 0.115, facility_fee: 0.009, standby_fee: 0.021,
         origination_fee: 0.034, beta: 0.27, d_min: 0.08, d_max: 0.93, d_sen: 1.8}
    tolerance: {rel: 1e-10}
    rows:
      - [value,               -17.793478747,   -3.15153607938]
      - [cds,                 53.8480703145,   10.3508112992]
      - [bond_equivalent,     182.272511584,   30.7374655186]
      - [drawdown,            138.831969448,   24.7864615394]
      - [default_probability, 0.301565887142,  0.821909195772]
      - [opportunity_spread,  0.0790188114103, 0.190932049509]
      - [fair_spread,         0.187443144396,  0.298785242277]

  paper-grid-text:
    origin: ours
    says: >-
      The paper's grid at generic points, by dense matrices and the backward recursion in numpy.
    inputs: {recursion: text}
    given: [output]
    across: *lines
    tolerance: {rel: 1e-10}
    rows:
      - [value,               -3.86030972075,  0.992100334894]
      - [cds,                 30.3505551732,   6.98858756132]
      - [bond_equivalent,     159.625063639,   24.9078034556]
      - [drawdown,            138.831969448,   24.7864615394]
      - [default_probability, 0.301565887142,  0.821909195772]
      - [opportunity_spread,  0.0790188114103, 0.190932049509]
      - [fair_spread,         0.0704449609695, 0.0876250398896]

  converged-text:
    origin: ours
    says: >-
      The exact model at the same points, by spectral elements and matrix exponentials in scipy.
    inputs: {method: converged, recursion: text}
    given: [output]
    across: *lines
    tolerance: {rel: 3e-5, fair_spread: {abs: 2e-5}} # the default grid's accuracy
    rows:
      - [value,               -3.7852599,  1.0043696]
      - [cds,                 30.212653,   6.9858339]
      - [bond_equivalent,     160.63704,   24.956286]
      - [drawdown,            137.58059,   24.580237]
      - [default_probability, 0.29837128,  0.82042607]
      - [opportunity_spread,  0.075006952, 0.18604661]
      - [fair_spread,         0.069767749, 0.087230085]

  converged-tables:
    origin: ours
    says: >-
      The exact model at the same points, by spectral elements and matrix exponentials in scipy.
    inputs: {method: converged}
    given: [output]
    across: *lines
    tolerance: {rel: 3e-5, fair_spread: {abs: 2e-5}} # the default grid's accuracy
    rows:
      - [value,               -17.277319,  -3.0995812]
      - [cds,                 52.975372,   10.317799]
      - [bond_equivalent,     182.5206,    30.712919]
      - [drawdown,            137.58059,   24.580237]
      - [default_probability, 0.29837128,  0.82042607]
      - [opportunity_spread,  0.075006952, 0.18604661]
      - [fair_spread,         0.18168249,  0.29452719]

  simulated-without-risk:
    origin: ours
    says: >-
      A borrower who cannot reach default pays a fixed annuity, summed here in mpmath. The two terms
      round to 9 and 10 periods.
    model: revolver-simulation
    inputs: {paths: 100, state: 14, sigma: 0.6, lambda0: 0, rate: 0.093, periods_per_year: 4,
             limit: 250, spread: 0.047, facility_fee: 0.018, standby_fee: 0.026,
             origination_fee: 0.012, d_min: 0.15, d_max: 0.85, d_sen: 3.3}
    given: [maturity]
    expect: [value]
    tolerance: {rel: 1e-10}
    rows:
      - [2.37, 29.83251227136]
      - [2.38, 32.48192634031]

  simulated-without-jumps:
    origin: ours
    says: >-
      A constant loan, from the closed form of first passage. Next to default the paths hardly differ;
      reversion to the barrier is a change of clock.
    model: revolver-simulation
    inputs: {paths: 20000, lambda0: 0, d_sen: 0, maturity: 1.5, periods_per_year: 4}
    given: [state, kappa]
    expect: [value, cds, default_probability]
    tolerance: {sigmas: 5}
    rows:
      - [0.02, 0,     -24.51284904, 24.66261476, 0.9869711787]
      - [3,    1,     -6.558366165, 7.880473138, 0.3314760968]
      - [1.5,  0.012, -4.106471941, 5.412397232, 0.2248474638]

  simulated:
    origin: ours
    says: >-
      The simulation against the same spectral values.
    model: revolver-simulation
    inputs: {paths: 30000}
    given: [output]
    across: *lines
    tolerance: {sigmas: 4.5}
    rows:
      - [value,               -3.7852599, 1.0043696]
      - [cds,                 30.212653,  6.9858339]
      - [default_probability, 0.29837128, 0.82042607]

  bonds:
    origin: ours
    says: >-
      Bonds by spectral elements and matrix exponentials in scipy, working back from maturity with
      the recovery as a boundary value.
    model: risky-bond
    given: [output]
    across:
      - {state: 2.7, sigma: 1.3, kappa: 0.23, state_mean: 3.9, lambda0: 0.9, delta: 0.17,
         jump_mean: 1.6, jump_sd: 1.4, recovery: 0.35, rate: 0.031, maturity: 7.3, coupon: 0.072,
         frequency: 4}
      - {state: 1.15, sigma: 0.85, kappa: 0.12, state_mean: 5.2, lambda0: 1.7, delta: 0.29,
         jump_mean: 0.7, jump_sd: 1.9, recovery: 0.62, rate: 0.083, maturity: 2.45, coupon: 0.038,
         frequency: 1}
    tolerance: {rel: 3e-6, short_spread: {rel: 1e-10}, jump_low: {rel: 1e-10}, jump_high: {rel: 1e-10}}
    rows:
      - [price,               77.3943365,      72.4773212]
      - [duration,            5.36159935,      2.31335851]
      - [default_probability, 0.672268426,     0.648440888]
      - [par_spread,          0.10205052,      0.207416007]
      - [short_spread,        0.0546894395145, 0.177981139737]
      - [jump_low,            -0.824871130596, -2.59089653438]
      - [jump_high,           4.0248711306,    3.99089653438]

  calibration-with-tiny-coupons:
    origin: ours
    says: >-
      Prices made by the spectral method give back their parameters. The coupons are so small that a
      fit exists even if they are read in the wrong unit.
    model: credit-calibration
    inputs:
      groups: [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
      maturities: [0.8, 2.3, 4.1, 7.6, 12, 0.8, 2.3, 4.1, 7.6, 12]
      sigma: 0.9
      recovery: 0.4
      rate: 0.036
      frequency: 4
    given: [output]
    across:
      - coupons: [1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5, 1e-5]
        prices: [94.1930900, 81.6493810, 68.5222182, 52.2728210, 41.9192163,
                 95.8126565, 87.3049980, 77.3495681, 61.2498359, 47.8462167]
      - coupons: [2e-5, 2e-5, 2e-5, 2e-5, 2e-5, 2e-5, 2e-5, 2e-5, 2e-5, 2e-5]
        prices: [94.1940525, 81.6515780, 68.5255056, 52.2775628, 41.9248208,
                 95.8136313, 87.3073043, 77.3532023, 61.2555217, 47.8534486]
    tolerance: {abs: 2e-5}
    rows:
      - [lambda0,   0.6, 0.6]
      - [jump_mean, 1.2, 1.2]

  calibration-round-trip:
    origin: ours
    says: Prices made by the spectral method give back the parameters and states that made them.
    model: credit-calibration
    inputs:
      groups: [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
      maturities: [0.8, 2.3, 4.1, 7.6, 12, 0.8, 2.3, 4.1, 7.6, 12]
      coupons: [0.05, 0.072, 0.041, 0.06, 0.083, 0.05, 0.072, 0.041, 0.06, 0.083]
      prices: [97.5896354, 92.9799253, 76.8561584, 74.9073624, 81.1560253,
               100.5035157, 103.3367139, 91.3774374, 93.9795798, 105.7748530]
      sigma: 0.9
      recovery: 0.4
      rate: 0.036
      frequency: 4
    expect: [lambda0, delta, jump_mean, jump_sd, 'states[0]', 'states[1]']
    tolerance: {abs: 2e-6}
    rows:
      - [0.71, 0.26, 1.35, 1.15, 2.4, 5.7]

  calibration-in-another-market:
    origin: ours
    says: A second round trip, with three groups out of order and every input changed.
    model: credit-calibration
    inputs:
      groups: [1, 1, 1, 1, 1, 0, 0, 0, 2, 2]
      maturities: [0.85, 2.35, 4.2, 7.7, 11.9, 0.9, 2.4, 4.15, 7.65, 12.1]
      coupons: [0.052, 0.074, 0.043, 0.062, 0.085, 0.051, 0.073, 0.042, 0.061, 0.084]
      prices: [98.7119916, 97.0289719, 83.6210264, 84.5714064, 92.8918187,
               99.9795113, 103.3614813, 93.7930979, 98.7053872, 114.7535515]
      sigma: 1.15
      recovery: 0.55
      rate: 0.047
      frequency: 2
      start_lambda0: 0.9
      start_delta: 0.15
      start_jump_mean: 2
      start_jump_sd: 1.4
    expect: [lambda0, delta, jump_mean, jump_sd, 'states[0]', 'states[1]', 'states[2]']
    tolerance: {abs: 2e-5}
    rows:
      - [0.55, 0.33, 1.05, 0.9, 6.1, 3.2, 6.12]

  calibration-with-noise:
    origin: ours
    says: The same prices, moved by a few cents and fitted by scipy's least squares on the spectral method.
    model: credit-calibration
    inputs:
      groups: [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
      maturities: [0.8, 2.3, 4.1, 7.6, 12, 0.8, 2.3, 4.1, 7.6, 12]
      coupons: [0.05, 0.072, 0.041, 0.06, 0.083, 0.05, 0.072, 0.041, 0.06, 0.083]
      prices: [97.60, 92.95, 76.90, 74.89, 81.17, 100.49, 103.36, 91.39, 93.93, 105.81]
      sigma: 0.9
      recovery: 0.4
      rate: 0.036
      frequency: 4
    expect: [lambda0, delta, jump_mean, jump_sd, 'states[0]', 'states[1]', sse]
    tolerance: {rel: 2e-4}
    rows:
      - [0.682202, 0.23662, 1.38441, 1.16993, 2.37014, 5.80204, 0.00065442]

  corrected-crosses:
    origin: ours
    says: >-
      Table 7A's 14 crosses under the contract that the text describes, by matrix exponentials. Five
      have a fair spread.
    inputs: {method: converged, recursion: text}
    unit: {fair_spread: '%'}
    given: [state]
    across: {d_sen: [1, 3, 5, 7, 9, 11]}
    expect: [fair_spread]
    rows:
      - [2, 15.21, none, none, none, none, none]
      - [4, null,  4.57, none, none, none, none]
      - [6, null,  null, null, 1.78, 1.93, 2.20]

  base-case-variations:
    origin: ours
    says: >-
      The base case on a rising curve and under the other jump laws, by Galerkin elements of degree 7
      and exact time steps in numpy.
    inputs: {method: converged, recursion: text}
    given: [output]
    across:
      - &rising-curve {zero_tenors: [1, 5], zero_rates: [2%, 6%], reference_tenor: 0,
                       jump_shape: uniform, jump_mode: absolute, jump_mean: 1.1}
      - {<<: *rising-curve, reference_tenor: 0.25}
      - {<<: *rising-curve, zero_rates: [5%, 5%], jump_shape: normal}
      - {<<: *rising-curve, zero_rates: [5%, 5%], jump_mode: relative, jump_mean: -3}
    tolerance: {abs: 2e-5, default_probability: {abs: 2e-7}, fair_spread: {abs: 2e-7}}
    rows:
      - [value,               0.3311155,  0.4791368,  0.3382226,  0.7508202]
      - [cds,                 2.0395040,  2.0301537,  1.9457656,  1.5629900]
      - [default_probability, 0.05640388, 0.05640388, 0.05308022, 0.04151727]
      - [fair_spread,         0.01673139, 0.01516945, 0.01649892, 0.01269544]

  curves-and-jump-laws:
    origin: ours
    says: Generic lines on humped curves, under each jump law, by the same Galerkin elements.
    inputs:
      <<: &curved-terms
        <<: &borrower {state: 2.7, sigma: 1.3, kappa: 0.23, state_mean: 3.9, lambda0: 0.9,
                       delta: 0.17, jump_sd: 1.4, recovery: 0.35}
        periods_per_year: 4
        limit: 250
        spread: 0.047
        facility_fee: 0.004
        standby_fee: 0.0065
        origination_fee: 0.012
        beta: 0.45
        d_min: 0.15
        d_max: 0.85
        d_sen: 3.3
      method: converged
      recursion: text
    given: [output]
    across: &curved-lines
      - {jump_shape: normal, jump_mode: absolute, jump_mean: 0.6, maturity: 2.3, reference_tenor: 0.75,
         zero_tenors: [0.4, 1.3, 3], zero_rates: [2.1%, 4.8%, 3.9%]}
      - {jump_shape: uniform, jump_mode: relative, jump_mean: -1.6, maturity: 2.3, reference_tenor: 0.1,
         zero_tenors: [0.3, 1.1, 2.5], zero_rates: [6.4%, 3.1%, 4.5%]}
      - {jump_shape: normal, jump_mode: relative, jump_mean: -1.6, maturity: 1, reference_tenor: 2,
         zero_tenors: [0.4, 1.3, 3], zero_rates: [2.1%, 4.8%, 3.9%]}
    # The default grid's accuracy. A value is a small net sum, so it is held to a millionth of the limit.
    tolerance: {rel: 3e-5, value: {abs: 2.5e-4}, fair_spread: {abs: 2e-5}}
    rows:
      - [value,                     -13.534571, -11.049881, -2.3817868]
      - [cds,                       47.438751,  42.851024,  19.880956]
      - [default_probability,       0.44475006, 0.38989666, 0.18515259]
      - [opportunity_spread,        0.12477713, 0.11436874, 0.07663084]
      - [fair_spread,               0.13424058, 0.11833875, 0.07566469]
      - [bis_exposure,              201.34446,  199.80905,  138.08763]
      - [implied_conversion_factor, 0.18292838, 0.25720056, 0.25846045]

  simulated-jump-laws:
    origin: ours
    says: The simulation against the same Galerkin values.
    model: revolver-simulation
    inputs: {<<: *curved-terms, paths: 16000}
    given: [output]
    across: *curved-lines
    tolerance: {sigmas: 4.5}
    rows:
      - [cds, 47.438751, 42.851024, 19.880956]

  simulated-normal-tail:
    origin: ours
    says: Normal jumps that can default where uniform ones cannot, against the Galerkin elements.
    model: revolver-simulation
    inputs: {paths: 50000, state: 3, sigma: 0.6, lambda0: 8, delta: 0, jump_mean: 3, jump_sd: 1.7,
             jump_shape: normal, maturity: 0.25, periods_per_year: 4}
    expect: [default_probability]
    tolerance: {sigmas: 4.5}
    rows:
      - [0.060334]

  simulated-on-a-curve:
    origin: ours
    says: A borrower who cannot reach default, on a curve and with a reference tenor, summed in numpy.
    model: revolver-simulation
    inputs: {paths: 100, state: 14, sigma: 0.6, lambda0: 0, maturity: 2.25, periods_per_year: 4,
             limit: 250, spread: 0.047, facility_fee: 0.018, standby_fee: 0.026,
             origination_fee: 0.012, d_min: 0.15, d_max: 0.85, d_sen: 3.3}
    across:
      - {zero_tenors: [0.4, 1.3, 3], zero_rates: [2.1%, 4.8%, 3.9%], reference_tenor: 0.75}
      - {zero_tenors: [0.3, 1.1, 2.5], zero_rates: [6.4%, 3.1%, 4.5%], reference_tenor: 0.1}
    expect: [value]
    tolerance: {rel: 1e-10}
    rows:
      - [31.692042367566, 31.041374632709]

  bonds-on-curves:
    origin: ours
    says: Bonds under each jump law, by the Galerkin elements and the density of the time of default.
    model: risky-bond
    inputs: {<<: *borrower, maturity: 3.3, coupon: 0.072}
    given: [output]
    across:
      - {jump_shape: normal, jump_mode: absolute, jump_mean: 0.6,
         zero_tenors: [0.4, 1.3, 3], zero_rates: [2.1%, 4.8%, 3.9%]}
      - {jump_shape: uniform, jump_mode: relative, jump_mean: -1.6,
         zero_tenors: [0.3, 1.1, 2.5], zero_rates: [6.4%, 3.1%, 4.5%]}
    tolerance: {rel: 3e-6}
    rows:
      - [price,               71.9661833,  76.0297424]
      - [par_spread,          0.18020684,  0.14640676]
      - [default_probability, 0.578309028, 0.505152818]

  calibration-on-two-curves:
    origin: ours
    says: Prices made by the Galerkin elements on two dates' curves give back their parameters.
    model: credit-calibration
    inputs:
      groups: [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
      maturities: [0.8, 2.3, 4.1, 7.6, 12, 0.8, 2.3, 4.1, 7.6, 12]
      coupons: [0.05, 0.072, 0.041, 0.06, 0.083, 0.05, 0.072, 0.041, 0.06, 0.083]
      prices: [96.3948798, 90.7186109, 74.9532090, 73.7827728, 79.7964496,
               101.6830799, 105.2550282, 91.5160074, 90.0961133, 100.2670407]
      zero_tenors: [1, 6]
      zero_rates: [2.1%, 4.6%, 5.2%, 3.7%]
      group_curves: [1, 0]
      sigma: 0.9
      recovery: 0.4
      frequency: 4
    expect: [lambda0, delta, jump_mean, jump_sd, 'states[0]', 'states[1]']
    tolerance: {abs: 2e-5}
    rows:
      - [0.71, 0.26, 1.35, 1.15, 2.4, 5.7]

properties:
  # A property with `at` is one that the paper states. The others are ours.
  # ---- The paper's claims, on the paper's grid and recursion ----
  constant-drawdown:
    at: Section III.1
    says: With no sensitivity, half the line is drawn, and the bond equivalent is the same.
    inputs: {d_sen: 0}
    over: &table {state: {from: 2, to: 10}, spread: {from: 0, to: 14%}}
    variants: {dearer: {inputs: {spread: =spread + 3%}}}
    holds: [drawdown ~= 50, bond_equivalent ~= 50, dearer.cds ~= cds]
    increasing: {value: spread}

  longer-lines-are-riskier:
    at: Section III.1
    says: The probability of default and the cost of protection rise with the term.
    over: {state: {from: 2, to: 10}, maturity: {from: 0.1, to: 20}, d_sen: [0, 5]}
    cases: 30
    increasing: {default_probability: maturity, cds: maturity}

  fair-spread-rises-with-term:
    at: Section III.1
    says: The fair spread of a borrower in state 6 rises with the term.
    over: {maturity: {from: 0.1, to: 20}, d_sen: {from: 0, to: 4}}
    examples: [{maturity: [16, 20], d_sen: 0}]
    cases: 30
    increasing: {fair_spread: maturity}

  default-outpaces-term:
    at: Section III.1
    says: For a good borrower, the probability of default rises more than in proportion to the term.
    over: {state: {from: 6, to: 10}, maturity: {from: 1, to: 20, integer: true}}
    examples: [{state: 6, maturity: [12, 20]}]
    cases: 30
    increasing: {default_probability / maturity: maturity}

  fair-spread-rises-with-sensitivity:
    at: Sections III.1 and IV
    says: A borrower who draws more shrewdly must pay more.
    over: {state: {from: 5, to: 10}, d_sen: {from: 0, to: 11}}
    where: exists(fair_spread)
    increasing: {fair_spread: d_sen}

  better-credit-is-worth-more:
    at: Sections III.1 to III.3
    says: Value rises with credit quality, and the cost of protection falls.
    over:
      state: {from: 2, to: 10}
      spread: {from: 0, to: 14%}
      d_sen: {from: 0, to: 11}
      maturity: {from: 1, to: 10}
    increasing: {value: state}
    decreasing: {cds: state}

  ignoring-jumps-overvalues:
    at: Sections III.1 to III.3
    says: A line is worth more, and protection costs less, if credit cannot jump.
    over: {state: {from: 0.25, to: 10}, spread: {from: 0, to: 14%}, d_sen: [0, 5, 1000]}
    examples: [{state: 0.25, spread: 2%, d_sen: 5}]
    variants: {no_jumps: {inputs: {lambda0: 0}}}
    holds: [no_jumps.value > value, no_jumps.cds < cds]

  jumps-move-the-bond-equivalent:
    at: Introduction
    says: Jumps influence the bond equivalent dramatically. Without them it is higher, not lower.
    over: *table
    variants: {no_jumps: {inputs: {lambda0: 0}}}
    holds: no_jumps.bond_equivalent > bond_equivalent + 5

  ignoring-jumps-understates-exposure:
    at: Introduction
    says: Ignoring jumps can understate risk, which the same passage measures by the bond equivalent.
    over: &table-6 {state: [2, 4, 6, 8, 10], spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    variants: {no_jumps: {inputs: {lambda0: 0}}}
    holds: no_jumps.bond_equivalent < bond_equivalent

  rational-borrowers-never-pay:
    at: Section III.2
    says: >-
      With extreme sensitivity the value is negative at any spread up to 100%, so no spread is fair.
      It is less negative at a higher spread and a better state.
    inputs: {d_sen: 1000}
    over: {state: {from: 2, to: 10}, spread: {from: 2%, to: 100%}}
    holds: [value < 0, not exists(fair_spread)]
    increasing: {value: state}

  rational-borrowers-cost-less-at-higher-spreads:
    at: Section III.2
    says: With extreme sensitivity, the value is less negative the higher the spread.
    inputs: {d_sen: 1000}
    over: {state: {from: 2, to: 10}, spread: [2%, 4%, 6%, 8%, 10%, 12%, 14%]}
    increasing: {value: spread}

  rational-borrowers-draw-all-or-nothing:
    at: Section III.2
    says: With extreme sensitivity, drawdown jumps as the spread crosses the market's.
    inputs: {d_sen: 1000}
    over: {state: {from: 1, to: 10}}
    variants:
      cheap: {inputs: {spread: =opportunity_spread - 0.2%}}
      dear: {inputs: {spread: =opportunity_spread + 0.2%}}
    holds: [cheap.drawdown > 99.99, dear.drawdown < 0.01]

  sensitivity-costs-the-lender:
    at: Sections III.2 to III.4
    says: Value falls with sensitivity, from none to extreme.
    over: {state: {from: 2, to: 10}, spread: {from: 0, to: 14%}, d_sen: {from: 0.01, to: 1000, log: true}}
    variants: {constant: {inputs: {d_sen: 0}}}
    holds: value < constant.value
    decreasing: {value: d_sen}

  value-is-humped-in-spread:
    at: Section III.3 and Figure 1
    says: With intermediate sensitivity, value rises with the spread and then falls.
    over: {state: [2, 4, 6, 8, 10]}
    sweep: {spread: {from: 2%, to: 14%, points: 25}}
    holds: max(value) > first(value) and max(value) > last(value)

  exposure-falls-with-spread-and-credit:
    at: Section III.3 and Figures 2 and 3
    says: Drawdown and the bond equivalent both fall with the spread and with credit quality.
    over: *table
    decreasing: {drawdown: [spread, state], bond_equivalent: [spread, state]}

  bond-equivalent-lies-between-drawdown-and-limit:
    at: Sections III.3 and IV
    says: The bond equivalent is above today's drawdown and below the limit.
    over: {state: {from: 0.5, to: 10}, spread: {from: 0, to: 14%}}
    holds: drawdown < bond_equivalent < limit

  bond-equivalent-is-most-of-the-limit:
    at: Section IV
    says: The bond equivalent generally lies between 70% and 100% of the limit.
    over: *table
    holds: 0.7 * limit <= bond_equivalent <= limit

  origination-fee-restores-a-fair-spread:
    at: Section III.4
    says: A fee of 2% gives some lines a fair spread that have none without it.
    over: {state: [2, 4, 6], d_sen: [1, 3, 5, 7]}
    variants: {with_fee: {inputs: {origination_fee: 2%}}}
    somewhere: exists(with_fee.fair_spread) and not exists(fair_spread)

  value-is-positive-above-the-fair-spread:
    at: Section III.4
    says: Value is negative below the fair spread, and positive otherwise.
    over: {state: {from: 4, to: 10}, spread: {from: 0, to: 14%}, d_sen: {from: 1, to: 11}}
    examples: [{state: 6, spread: 12%, d_sen: 5}]
    where: exists(fair_spread)
    holds: sign(value) == sign(spread - fair_spread)

  standby-fee-is-redundant:
    at: Footnote 9
    says: A standby fee equals more facility fee and less spread.
    over: {state: {from: 2, to: 10}, standby_fee: {from: 0.1%, to: 2%}}
    variants:
      restated: {inputs: {standby_fee: 0, facility_fee: =standby_fee, spread: =spread - standby_fee}}
    holds: restated.value ~= value

  grid-pricing-curbs-moral-hazard:
    at: Section II.1
    says: Passing on the market's spread lowers exposure, and passing on very much suspends the line.
    over: {state: {from: 0.5, to: 1.5}, beta: {from: 0, to: 1}}
    variants: {suspended: {inputs: {beta: 1e6}}}
    holds: suspended.drawdown ~= 0
    decreasing: {cds: beta, drawdown: beta}

  equation-6-as-printed:
    at: Equation 6
    says: The share drawn is N(d_sen g), where g is the market's rate less the line's.
    over: *table
    holds: drawdown ~= limit * ncdf(d_sen * (opportunity_spread - spread))

  equation-6-as-used:
    says: The tables draw N(sqrt(2 pi) d_sen g), which makes d_sen the steepest slope.
    over: *table
    holds: drawdown ~= limit * ncdf(sqrt(2 * pi) * d_sen * (opportunity_spread - spread))

  # ---- The bound that exposes the tables ----
  tables-keep-the-loss-bound:
    says: >-
      Protection (Table 3B) cannot cost more than the greatest loss times the probability of default
      (Table 1).
    over: &lines-drawn {state: {from: 2, to: 10}, spread: {from: 0, to: 14%}, d_sen: {from: 0, to: 11}}
    holds: &loss-bound 0 <= cds <= (1 - recovery) * limit * d_max * default_probability

  text-keeps-the-loss-bound:
    says: The recursion that the text describes keeps that bound, on the paper's grid too.
    inputs: {recursion: text}
    over: *lines-drawn
    holds: *loss-bound

  # ---- The contract that the text describes, converged ----
  bounds:
    says: Losses, drawdown and exposure stay within their bounds for any process and contract.
    inputs: &converged {method: converged, recursion: text}
    over:
      state: {from: 0.1, to: 15}
      sigma: {from: 0.7, to: 2}
      lambda0: {from: 0.05, to: 2}
      recovery: {from: 0.1, to: 0.9}
      d_max: {from: 0.3, to: 1}
    cases: 30
    holds:
      - *loss-bound
      - 0 <= default_probability <= 1
      - 0 <= drawdown <= limit * d_max

  converged-claims:
    says: >-
      These of the paper's claims survive the correction: value rises with credit quality and falls
      with sensitivity, and the bond equivalent lies between drawdown and limit. The next two do not.
    inputs: *converged
    over: *lines-drawn
    cases: 20
    holds: drawdown <= bond_equivalent <= limit
    increasing: {value: state}
    decreasing: {value: d_sen, cds: state}

  corrected-bond-equivalent-is-most-of-the-limit:
    says: Section IV's range of 70% to 100% of the limit, at Table 6's points after the correction.
    inputs: *converged
    over: *table-6
    holds: 0.7 * limit <= bond_equivalent <= limit

  corrected-lines-keep-their-crosses:
    says: Where Table 7A finds no fair spread, there is none after the correction.
    inputs: *converged
    over: {state: [2, 4, 6], d_sen: [1, 3, 5, 7, 9, 11]}
    variants: {printed: {inputs: {method: paper, recursion: tables}}}
    where: not exists(printed.fair_spread)
    holds: not exists(fair_spread)

  bis-rule-misses-the-exposure:
    at: Introduction
    says: >-
      The rule of the drawn amount plus half of the rest does not reflect a line's risk. At Table 6's
      points it is always too low.
    inputs: *converged
    over: *table-6
    holds: [bond_equivalent > bis_exposure + 3, implied_conversion_factor > 0.5]

  bis-rule-as-stated:
    at: Introduction
    says: The rule counts half of the undrawn amount, or none of it for a term of a year or less.
    over: {state: [2, 8], maturity: [0.5, 1, 1.25, 3]}
    holds: bis_exposure ~= drawdown + if(maturity > 1, 0.5, 0) * (limit - drawdown)

  tenor-shifts-the-spread:
    says: On a flat curve, another reference tenor only shifts the spread.
    inputs: {method: converged, recursion: text, maturity: 1, periods_per_year: 4}
    over: {reference_tenor: {from: 0.5, to: 5}, rate: {from: 1%, to: 10%}}
    cases: 4
    let: {shift: expm1(rate * reference_tenor) / reference_tenor - expm1(rate / 4) * 4}
    variants: {shifted: {inputs: {reference_tenor: 0, spread: =spread + shift}}}
    holds: [value ~= shifted.value, cds ~= shifted.cds]

  periods-earn-their-forward-rates:
    says: On a curve, a line of two periods is each of them priced flat at its own forward rate.
    params: [near, far]
    inputs: {method: converged, recursion: text, state: 2, maturity: 2, periods_per_year: 1,
             zero_tenors: [1, 2], zero_rates: [=near, =far]}
    over: {near: {from: -1%, to: 8%}, far: {from: -1%, to: 8%}}
    cases: 4
    let: {forward: 2 * far - near}
    variants:
      opening: {inputs: {maturity: 1, zero_rates: [=near, =near + 1%]}}
      one: {inputs: {maturity: 1, zero_tenors: [], zero_rates: [], rate: =forward}}
      two: {inputs: {zero_tenors: [], zero_rates: [], rate: =forward}}
    tolerance: {abs: 2e-5}
    holds: value ~= opening.value + exp(forward - near) * (two.value - one.value)

  flat-curve-is-its-rate:
    says: >-
      On either grid and under either recursion, a flat curve gives every output that its rate does, and
      a reference tenor only shifts the spread.
    inputs: {state: 4, maturity: 1.5, periods_per_year: 2, d_sen: 2, zero_tenors: [0.5, 3], zero_rates: [8%, 8%]}
    over: {method: [converged, paper], recursion: [text, tables], reference_tenor: [0.5, 2]}
    let: {shift: expm1(8% * reference_tenor) / reference_tenor - expm1(8% / 2) * 2}
    variants: {flat: {inputs: {zero_tenors: [], zero_rates: [], rate: 8%, reference_tenor: 0, spread: =spread + shift}}}
    holds:
      - '[value, cds, default_probability] ~= [flat.value, flat.cds, flat.default_probability]'
      - '[drawdown, bond_equivalent, bis_exposure] ~= [flat.drawdown, flat.bond_equivalent, flat.bis_exposure]'
      - implied_conversion_factor ~= flat.implied_conversion_factor
      - '[opportunity_spread, fair_spread] + shift ~= [flat.opportunity_spread, flat.fair_spread]'

  every-scheme-earns-the-forward-rates:
    says: On the paper's grid and under its recursion too, each of two periods earns its own forward rate.
    inputs: {state: 2, maturity: 2, periods_per_year: 1, zero_tenors: [1, 2], zero_rates: [2%, 4.5%]}
    over: {method: [converged, paper], recursion: [text, tables]}
    variants:
      opening: {inputs: {maturity: 1, zero_tenors: [], zero_rates: [], rate: 2%}}
      one: {inputs: {maturity: 1, zero_tenors: [], zero_rates: [], rate: 7%}}
      two: {inputs: {zero_tenors: [], zero_rates: [], rate: 7%}}
    tolerance: {abs: 2e-5}
    holds:
      - value ~= opening.value + exp(7% - 2%) * (two.value - one.value)
      - cds ~= opening.cds + exp(7% - 2%) * (two.cds - one.cds)

  exposures-follow-curves-and-jump-laws:
    says: >-
      On a curve and under each jump law, the drawdown is equation 6's. A constant loan gives the bond
      equivalent, and at no spread loses what protection would cost.
    inputs: &short-line {state: 5, lambda0: 0.9, jump_mean: "=if(jump_mode == 'absolute', 2, -2)", jump_sd: 3, maturity: 1,
                         periods_per_year: 2, zero_tenors: [0.4, 1.3], zero_rates: [2.1%, 4.8%], reference_tenor: 0.75}
    over: &schemes-and-laws
      method: [converged, paper]
      recursion: [text, tables]
      jump_shape: [uniform, normal]
      jump_mode: [absolute, relative]
    variants: {constant: {inputs: {d_sen: 0, spread: 0, reference_tenor: 0}}}
    tolerance: {rel: 3e-5} # the default grid's accuracy
    holds:
      - drawdown ~= limit * ncdf(sqrt(2 * pi) * d_sen * (opportunity_spread - spread))
      - bond_equivalent ~= limit / 2 * cds / constant.cds
      - constant.value ~= -constant.cds

  every-scheme-follows-the-jump-law:
    says: >-
      Under each jump law, the paper's grid is within 2% of the limit. Counting defaults twice raises the
      cost of protection, and leaves their probability and today's spread as they are.
    inputs: *short-line
    over: *schemes-and-laws
    variants:
      exact: {inputs: {method: converged}}
      described: {inputs: {recursion: text}}
    holds:
      - abs(default_probability / exact.default_probability - 1) <= 2%
      - abs(cds / exact.cds - 1) <= 2%
      - default_probability ~= described.default_probability and opportunity_spread ~= described.opportunity_spread
      - recursion == 'text' or cds > described.cds

  short-lines-can-gain-from-worse-credit:
    says: A dear one-month line earns only what is drawn, so a worse borrower can be worth more.
    inputs: {method: converged, recursion: text, maturity: 0.0833, spread: 12%, d_sen: 6, state: 4}
    variants: {better: {inputs: {state: 6}}}
    somewhere: better.value < value

  free-constant-loan-costs-its-protection:
    says: A constant loan at no spread loses just what protection would cost.
    inputs: {method: converged, recursion: text, d_sen: 0, spread: 0}
    over: {state: {from: 0.5, to: 10}, recovery: {from: 0.1, to: 0.9}, rate: {from: -1%, to: 10%}}
    cases: 20
    holds: value ~= -cds

  full-grid-pricing-cannot-lose:
    says: A line that charges at least the market's spread has no negative value.
    inputs: {method: converged, recursion: text, beta: 1}
    over: *lines-drawn
    cases: 20
    holds: value >= 0

  fair-spread-breaks-even:
    says: At the fair spread the line is worth nothing.
    inputs: *converged
    over: {state: {from: 7, to: 10}, d_sen: {from: 0, to: 8}, origination_fee: {from: 0, to: 2%}}
    cases: 20
    variants: {fair: {inputs: {spread: =fair_spread}}}
    holds: fair.value ~= 0

  fair-spread-breaks-even-on-the-papers-grid:
    says: On the paper's grid, under either law of jumps, the line is worth nothing at the fair spread.
    inputs: {state: 8}
    over: {jump_shape: [uniform, normal], recursion: [tables, text]}
    variants: {fair: {inputs: {spread: =fair_spread}}}
    holds: fair.value ~= 0

  diffusion-has-a-closed-form:
    says: Without jumps, default is the first passage of Brownian motion.
    inputs: {method: converged, recursion: text, lambda0: 0}
    over: {state: {from: 0.1, to: 8}, sigma: {from: 0.7, to: 2}, maturity: [1, 3, 10]}
    cases: 20
    tolerance: {abs: 1e-6}
    holds: default_probability ~= 2 * ncdf(-state / (sigma * sqrt(maturity)))

  grid-converges:
    says: Without jumps the error against that closed form falls at fourth order.
    inputs: {method: converged, recursion: text, lambda0: 0, maturity: 0.25}
    over: {state: [0.25, 0.5, 1]}
    tolerance: {abs: 1e-10} # rounding takes over below this
    converges:
      {of: default_probability, as: refine, through: [1, 2, 4], order: 4, to: 2 * ncdf(-2 * state)}

  value-converges:
    says: With jumps the order is at least 3; the ends of their range fall between nodes.
    inputs: {method: converged, recursion: text, maturity: 1, spread: 4%}
    over: {state: [2, 6]}
    converges: {of: value, as: refine, through: [1, 2, 4], order: 3}

  paper-grid-is-near-the-limit:
    says: Under one recursion, the paper's grid is within 1 of the limit in value, and 0.003 in probability.
    inputs: {recursion: text}
    over: {state: [2, 4, 6, 8, 10], spread: [2%, 8%, 14%], d_sen: [0, 5, 1000]}
    variants: {exact: {inputs: {method: converged}}}
    holds:
      - abs(value - exact.value) <= 1
      - abs(default_probability - exact.default_probability) <= 0.003

  simulation-agrees:
    says: Simulated cash flows, which share no numerical code with the solver, agree with it.
    inputs: {method: converged, recursion: text, maturity: 1, periods_per_year: 4, spread: 4%}
    over: {state: {from: 1, to: 3}, d_sen: {from: 0, to: 50}}
    cases: 2
    variants: {simulated: {model: revolver-simulation, inputs: {paths: 30000}}}
    tolerance: {sigmas: 4.5}
    holds:
      - simulated.value ~= value
      - simulated.cds ~= cds
      - simulated.default_probability ~= default_probability

  # ---- Bonds ----
  short-spread-is-the-limit:
    at: Section I.1 and Appendix B
    says: Spreads stay positive at short terms, where they tend to that of a jump to default.
    model: risky-bond
    inputs: {maturity: 1e-4, frequency: 365}
    over: {state: [1, 5, 9]}
    holds: 0 < short_spread < par_spread < 1.03 * short_spread

  longer-spreads-are-much-larger:
    at: Appendix B
    says: Spreads at longer terms are typically much larger than the instantaneous one.
    model: risky-bond
    over: {state: {from: 1, to: 9}, maturity: {from: 1, to: 20}}
    cases: 20
    holds: par_spread > 2 * short_spread

  good-bonds-spreads-rise:
    at: Appendix B
    says: For a borrower of high quality, the spread rises with the term.
    model: risky-bond
    over: {state: {from: 6, to: 10}, maturity: {from: 1, to: 20, integer: true}}
    cases: 20
    increasing: {par_spread: maturity}

  poor-bonds-spreads-peak-early:
    at: Appendix B
    says: For a borrower of low quality, the spread has a hump before two years and then falls.
    model: risky-bond
    over: {state: [0.75, 1, 1.25, 2]}
    sweep: {maturity: [0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 10]}
    holds: 0.1 < argmax(par_spread) < 2

  intensity-tends-to-linear:
    at: Footnote 6
    says: As the curvature vanishes, the jump intensity becomes linear.
    model: risky-bond
    inputs: {delta: 1e-12, jump_mean: -5}
    over: {state: [1, 4, 9.5, 12]}
    holds: short_spread ~= (1 - recovery) * lambda0 * max(0, 1 - state / 10)

  bond-outputs-follow-curves-and-jump-laws:
    says: >-
      On a curve and under each jump law, the short spread and the range of a jump are in closed form. So
      is the duration of two payments, given their price.
    model: risky-bond
    inputs: {state: 1.5, jump_mean: -0.4, jump_sd: 1.4, maturity: 2, frequency: 1, coupon: 8%,
             zero_tenors: [0.4, 1.3], zero_rates: [2.1%, 4.8%]}
    over: {jump_shape: [uniform, normal], jump_mode: [absolute, relative]}
    let:
      centre: jump_mean + if(jump_mode == 'relative', state, 0)
      reach: sqrt(3) * jump_sd
      fatal: if(jump_shape == 'normal', ncdf(-centre / jump_sd), (reach - centre) / (2 * reach))
      discount: (sqrt(8^2 + 4 * 108 * price) - 8) / (2 * 108) # a year's, at the bond's own yield
    holds:
      - short_spread ~= (1 - recovery) * lambda0 * expm1((10 - state) * delta) / expm1(10 * delta) * fatal
      - duration ~= 2 - 8 * discount / price
      - jump_shape == 'normal' or [jump_low, jump_high] ~= [centre - reach, centre + reach]
      - jump_shape == 'uniform' or not (exists(jump_low) or exists(jump_high))

findings:
  double-counting:
    kind: erratum
    title: The tables count each default twice.
    severity: high
    checks: [tables-keep-the-loss-bound]
    reason: >-
      The tables overstate default losses. A constant 50, with recovery 0.5 and Table 1's default
      probability of 5.7%, can lose at most 1.43, yet Table 3B prints 2.00; the contract described
      loses 1.30. The tables reproduce if a borrower in default draws and loses again, and survival
      is applied twice. That cause is inferred from the fit.
  crosses-from-double-counting:
    kind: erratum
    title: Five lines have a fair spread where the paper finds none.
    severity: high
    checks: [corrected-lines-keep-their-crosses]
    reason: >-
      Five of Table 7A's 14 crosses come from the overstated losses. The contract described breaks even
      there, at spreads from 1.78% to 15.21%; see `corrected-crosses`.
  range-from-double-counting:
    kind: limitation
    title: The corrected bond equivalent is mostly below 70% of the limit.
    severity: medium
    checks: [corrected-bond-equivalent-is-most-of-the-limit]
    when: (state > 3 and spread > 7%) or (state > 5 and spread > 5%) or (state > 9 and spread > 3%)
    reason: >-
      Under the contract described, the bond equivalent is below 70 at 20 of Table 6's 35 points, where
      the paper prints 2 such. The least is 55.28, at state 10 and a spread of 14%.
  exposure-is-higher-without-jumps:
    kind: unexplained
    title: Ignoring jumps raises the bond equivalent.
    severity: medium
    checks: [ignoring-jumps-understates-exposure]
    reason: >-
      Without jumps the bond equivalent is higher at all 35 points of Table 6: default then comes only
      after a decline, during which the borrower draws. The cost of protection is lower, so the warning
      holds for that measure. The paper prints no bond equivalent without jumps.
  table-2a-misprint:
    kind: erratum
    title: One value in Table 2A is misprinted.
    severity: low
    checks: {'table-2a/spread=0.14,state=8/value': 18.51}
    reason: With constant drawdown the row is linear in the spread, and 15.76 + 2.745 is 18.51.
  table-4b-drawdowns:
    kind: erratum
    title: Seven drawdowns in Table 4B contradict Table 6C.
    severity: medium
    checks:
      'table-4b/spread=0.02,state=2/drawdown': 23
      'table-4b/spread=0.04,state=2/drawdown': 0
      'table-4b/spread=0.06,state=2/drawdown': 0
      'table-4b/spread=0.08,state=2/drawdown': 0
      'table-4b/spread=0.1,state=2/drawdown': 0
      'table-4b/spread=0.02,state=4/drawdown': 0
      'table-4b/spread=0.02,state=6/drawdown': 0
    reason: >-
      Table 6C is below 50 at these points, so the line is dearer than the market there, and by
      equation 6 no sensitivity can raise the drawdown to 50.
  equation-6-scale:
    kind: erratum
    title: Equation 6 lacks a factor that the tables use.
    severity: high
    checks: [equation-6-as-printed]
    reason: >-
      The market's spread is never negative, so at a spread of 14% and d_sen 5 equation 6 draws at
      least N(-0.7), or 24.2. Table 6C prints 4.0 to 6.6, which needs a factor of sqrt(2 pi).
  fair-spread-peaks:
    kind: limitation
    title: The fair spread stops rising at about 15 years.
    severity: low
    checks: [fair-spread-rises-with-term]
    when: maturity > 14
    reason: The fair spread peaks at about 15 years, between Table 1's last two columns.
  default-saturates:
    kind: limitation
    title: Default outpaces the term only up to about 11 years.
    severity: low
    checks: [default-outpaces-term]
    when: maturity > 11
    reason: A probability cannot pass 1. Table 1 itself has 27.81% at 10 years and 50.32% at 20.
  jumps-can-rescue:
    kind: limitation
    title: Next to default, jumps raise a line's value.
    severity: low
    checks: [ignoring-jumps-overvalues]
    when: state < 0.7
    reason: Jumps land near state 1.1 wherever they start, so below a state of about 0.68 they can help.
  fully-drawn-near-default:
    kind: limitation
    title: Next to default, drawdown exceeds the bond equivalent.
    severity: low
    checks: [bond-equivalent-lies-between-drawdown-and-limit]
    when: state < 0.8
    reason: A borrower next to default draws the whole line today, and can only draw less later.
  below-seventy:
    kind: limitation
    title: Two printed bond equivalents are below 70% of the limit.
    severity: low
    checks: [bond-equivalent-is-most-of-the-limit]
    when: state > 8 and spread > 11%
    reason: Table 6A itself prints 69.91 and 68.77 at state 10.
  second-crossing:
    kind: limitation
    title: Value turns negative again above the fair spread.
    severity: medium
    checks: [value-is-positive-above-the-fair-spread]
    when: spread > 2.5%
    reason: >-
      Value is humped, so it can turn negative again at a higher spread. Table 5A prints -0.36 at
      state 6 and 12%, where Table 7A's fair spread is 3.37%.
  late-hump:
    kind: limitation
    title: A poor borrower's spread can peak after two years.
    severity: low
    checks: [poor-bonds-spreads-peak-early]
    when: state > 1.25
    reason: At state 2, the lowest in the paper's tables, the spread peaks near four years.

untested:
  bond-fit: >-
    The estimates of equation 12 and the residuals of section I.4 come from bond quotes that the paper
    does not publish. The calibration is tested on prices made with known parameters instead.
  state-time-series: >-
    Appendix B's drift, correlation and volatility of the fitted states need the same quotes. It says
    that sigma was reset to 0.75, but gives no estimates for that; the tables reproduce with 1.
  introduction-example: The facility with 20 drawn and an exposure of 75 is an illustration without inputs.
