format: 1
title: Lifetime expected loss of a bullet loan
source: A constant yearly default probability, moved with the economy by a one-factor model
model: expected-loss
models:
  expected-loss:
    inputs:
      {valuation: date, years: time, exposure: amount, rating: text, lgd: rate, rate: rate,
       economy: setting, correlation: rate}
    outputs: [pd, maturity, loss, yearly_losses]
inputs:
  {valuation: 2026-12-31, years: 5, exposure: 1000000, rating: BB, lgd: 45%, rate: 5%,
   economy: 0, correlation: 12%}

tables:
  losses:
    origin: ours
    says: The sum of the geometric series of yearly losses.
    given: [rating, years]
    expect: [loss]
    rows:
      - [A, 1, 118.95]
      - [BB, 5, 12643.12]
      - [CCC, 7, 293965.59]

properties:
  adds-up:
    says: The lifetime loss is the sum of the yearly losses.
    over: &loans
      years: {from: 1, to: 10, integer: true}
      rating: [A, BBB, BB, B, CCC]
      economy: {from: -3, to: 3}
    holds: loss ~= sum(yearly_losses)
  no-discounting:
    says: Without discounting, it is the loss on default times the chance of default in the term.
    over: *loans
    inputs: {rate: 0}
    holds: loss ~= exposure * lgd * (1 - (1 - pd) ^ years)
  falls-in-good-times:
    over: *loans
    decreasing: {loss: economy}
  matures:
    over: {valuation: {from: 2024-01-01, to: 2028-12-31}, years: {from: 1, to: 10, integer: true}}
    holds: maturity == add_months(valuation, 12 * years)
