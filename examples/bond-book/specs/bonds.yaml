format: 1
title: A simulated book of fixed-rate bonds, QuantLib against financepy
source: >-
  Coupons accrue by 30E/360 between unadjusted dates, counted back from maturity, and are paid on the
  next weekday. Zero rates are continuous on Actual/365, and discount factors are log-linear in time.
validation:
  id: EXAMPLE-1
  owner: Rates desk
  tier: 2
  use: End-of-day valuation of fixed-rate bonds
  next_review: 2027-12-01
  sections: {Opinion: opinion.md}
model: bond
models:
  bond:
    inputs: {valuation: date, issue: date, maturity: date, coupon: rate, frequency: setting, notional: amount, curve: rate}
    outputs: [npv, accrued, cashflows]
data:
  zeros: {file: curve.csv, columns: {days: Days, zero: 'Zero (%)'}, unit: {zero: '%'}}
inputs: {valuation: 2026-12-23, curve: =zeros}

tables:
  book:
    file: book.csv
    key: trade
    group: desk
    given: [issue, maturity, coupon, frequency, notional]
    columns: {coupon: 'Coupon (%)'}
    unit: {coupon: '%'}
    variants:
      other: {pricer: financepy}
      up: {inputs: {curve.zero: =curve.zero + 1bp}}
    holds:
      value: abs(npv - other.npv) <= 0.0001bp * notional
      accrued: accrued ~= other.accrued
      dates: cashflows.date == other.cashflows.date
      amounts: cashflows.amount ~= other.cashflows.amount
      falls: up.npv < npv
    totals:
      net: sum(npv) ~= sum(other.npv)
      interest: sum(accrued) ~= sum(other.accrued)

  stress:
    says: A 25-year bond under shifts of the curve, and twists about its five-year point.
    inputs:
      issue: 2021-06-15
      maturity: 2051-06-15
      coupon: 3.25%
      frequency: 1
      notional: 100
      curve.zero: =curve.zero + shift + twist * (curve.days - 1826) / (10957 - 1826)
    params: [shift, twist]
    key: scenario
    given: [shift, twist]
    rows:
      - [base, 0, 0]
      - [up, 200bp, 0]
      - [down, -200bp, 0]
      - [negative, -400bp, 0]
      - [steeper, 0, 100bp]
      - [flatter, 0, -100bp]
    variants: {other: {pricer: financepy}}
    show: [npv, other.npv]
    holds: {value: npv ~= other.npv}

  short-first-period:
    says: At zero rates a bond is worth its cash flows, 5.75 * 130 / 360 + 5.75 + 100.
    origin: ours
    inputs: {issue: 2026-11-05, maturity: 2028-03-15, frequency: 1, notional: 100, curve.zero: 0}
    variants: {other: {pricer: financepy}}
    given: [coupon]
    expect: [npv, other.npv]
    rows:
      - [5.75%, 107.8264, 107.8264]

findings:
  full-first-coupon:
    kind: waiver
    title: financepy values a short first coupon as a full one.
    severity: high
    blame: challenger
    pricer: financepy
    checks:
      - short-first-period/coupon=0.0575/other.npv
      - book/trade=N-1/value
      - book/trade=N-2/value
      - book/desk=credit/net
      - book/net
    up_to: 50000
    action: Report it to the makers of financepy, and compare again on its next release.
    owner: Model validation
    expires: 2027-04-20
    reason: >-
      financepy 1.1.2 discounts a full coupon for a short first period, and gives 111.5000 where
      107.8264 is right. The last such coupon in this book is paid on the day that this waiver expires.

untested:
  holidays: Both pricers are told of weekends alone.
