format: 1
title: P&L attribution and VaR back-test, on simulated days
model: desk
models:
  desk:
    inputs: {delta: amount, gamma: amount, daily_vol: volatility, move: share}
    outputs: [predicted, var]

tables:
  year:
    file: days.csv
    key: day
    params: [pnl]
    given: [delta, gamma, daily_vol, move, pnl]
    totals:
      spearman: spearman(predicted, pnl) > 0.8
      ks: ks(predicted, pnl) < 0.09
      exceptions: count(-pnl > var) <= 4
      full-year: len(var) == 250

  traffic-light:
    says: The chance that a right VaR at 99% has at most so many exceptions in 250 days.
    origin: ours
    params: [exceptions]
    let: {chance: 'binomcdf(exceptions, 250, 1%)'}
    given: [exceptions]
    expect: [chance]
    rows:
      - [4, 89.22%]
      - [5, 95.88%]
      - [10, 99.99%]

findings:
  amber:
    kind: waiver
    title: The VaR is in the amber zone.
    severity: medium
    checks: [year/exceptions]
    up_to: 5
    owner: Market risk
    expires: 2027-06-30
    reason: >-
      Six losses exceed the VaR, where the green zone allows four. The VaR leaves out the part of
      the P&L that the sensitivities do not explain. This waiver ends at ten, which is the red zone.
