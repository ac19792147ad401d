format: 1
title: Back-test of credit conversion factors, on simulated defaults
model: credit-line
models:
  credit-line: {inputs: {limit: amount, drawn: amount}, outputs: [ccf]}

tables:
  defaults:
    says: A one-sided t-test at 5% does not find the realised factors above the estimated ones.
    file: defaults.csv
    key: facility
    group: segment
    params: [at_default]
    given: [limit, drawn, at_default]
    let: {excess: (at_default - drawn) / (limit - drawn) - ccf}
    holds:
      share: 0 <= ccf <= 1
    totals:
      t-test: tcdf(mean(excess) / std(excess) * sqrt(len(excess)), len(excess) - 1) < 95%
