# yaml-language-server: $schema=spec.schema.json
# A committed line that ends at maturity or at default, valued for the lender.
#
#   payments              How often a year interest and fees are paid, in arrears.
#   rate                  The riskless rate, continuously compounded. Loans pay it, and `spread`.
#   facility_fee          A yearly share of the limit; `standby_fee` is one of the undrawn part.
#   origination_fee       A share of the limit, paid today.
#   min_usage, max_usage  The shares of the limit between which the borrower chooses what to draw.
#   quality               The borrower's credit on your own scale, where more is safer.
#   expected_loss         Today's value of the principal that default loses, after `recovery`.
#   fair_spread           A spread at which `value` is 0, or none.
#
# The borrower changes the drawing on payment dates, and may default on any day. `recovery` applies to
# the drawing and to its riskless interest. Where your contract differs, edit the laws that say so.
#
# This copy is yours: set the ranges, above all that of `quality`. If your pricer lacks an output,
# delete the properties that read it, and give the reason under `untested`.
format: 1
title: The laws of a credit line
source: No-arbitrage arguments on the line's cash flows
model: credit-line
models:
  credit-line:
    inputs:
      {limit: amount, maturity: time, payments: null, rate: rate, spread: rate, facility_fee: rate,
       standby_fee: rate, origination_fee: share, min_usage: share, max_usage: share, quality: null, recovery: share}
    outputs: [value, drawn, default_probability, expected_loss, fair_spread]
inputs:
  {limit: 100, maturity: 3, payments: 4, rate: 4%, spread: 2%, facility_fee: 0.1%, standby_fee: 0.25%,
   origination_fee: 0, min_usage: 10%, max_usage: 90%, quality: 6, recovery: 40%}
# This suits a grid, on a limit of 100. For a simulation, use `sigmas`.
tolerance: {abs: 0.001}
cases: 30
let:
  # Today's value of 1 a year, were there no default.
  annuity: if(rate == 0, maturity, -expm1(-rate * maturity) / expm1(rate / payments) / payments)

properties:
  default-probability:
    says: Default is likelier for a worse borrower, and over a longer time.
    over: {quality: &quality {from: 2, to: 14}, maturity: {from: 1, to: 7, integer: true}}
    holds: 0 <= default_probability <= 1
    increasing: {default_probability: maturity}
    decreasing: {default_probability: quality}
    tolerance: {abs: 1e-5}

  drawn:
    says: A borrower draws within the contract, and draws more as the line gets cheap beside the market.
    over: &market
      quality: *quality
      maturity: &maturity [1, 5]
      rate: &rate {from: -1%, to: 10%}
      spread: &spread {from: 0, to: 10%}
      recovery: &recovery {from: 10%, to: 90%}
    holds: min_usage * limit <= drawn <= max_usage * limit
    decreasing: {drawn: [quality, spread]}

  loss-bounds:
    says: Default loses the unrecovered part of what may be drawn, once, at some time up to maturity.
    over: *market
    let: {exposed: (1 - recovery) * limit * default_probability}
    holds: >-
      min_usage * exposed * min(1, exp(-rate * maturity))
      <= expected_loss <= max_usage * exposed * max(1, exp(-rate * maturity))

  loss-of-a-term-loan:
    says: With a fixed drawing and no interest, expected loss is exposure times loss rate times probability.
    params: [usage]
    inputs: {min_usage: =usage, max_usage: =usage, rate: 0}
    over: {usage: &usage {from: 0, to: 1}, quality: *quality, maturity: *maturity, recovery: *recovery}
    holds: [expected_loss ~= usage * limit * (1 - recovery) * default_probability, drawn ~= usage * limit]

  value-bounds:
    says: The lender earns at most every margin and fee to maturity, and loses at most the drawing and its interest.
    over: *market
    let: {exposed: (1 - recovery) * max_usage * limit * default_probability}
    holds: >-
      -exposed * max(1, exp(-rate * maturity))
      <= value <= limit * annuity * (facility_fee + max(spread, standby_fee))

  without-losses:
    says: At full recovery, a fixed drawing earns an annuity, which only default can cut short.
    params: [usage]
    inputs: {min_usage: =usage, max_usage: =usage, recovery: 1}
    over:
      usage: *usage
      quality: *quality
      maturity: *maturity
      payments: [1, 12]
      rate: *rate
      spread: *spread
      facility_fee: &fee {from: 0, to: 2%}
      standby_fee: *fee
    let: {income: limit * annuity * (facility_fee + usage * spread + (1 - usage) * standby_fee)}
    holds: income * (1 - default_probability) <= value <= income

  term-loan:
    says: With a fixed drawing, the lender gains from a better borrower, recovery or spread.
    inputs: &loan {min_usage: 60%, max_usage: 60%}
    over: {<<: *market, rate: {from: 0, to: 10%}}
    increasing: {value: [quality, recovery, spread]}

  linear-in-usage:
    says: A line that is half drawn pays the average of an undrawn one and a full one.
    inputs: {min_usage: 50%, max_usage: 50%}
    over: *market
    variants:
      undrawn: {inputs: {min_usage: 0, max_usage: 0}}
      full: {inputs: {min_usage: 1, max_usage: 1}}
    holds: undrawn.value + full.value ~= 2 * value

  fee-parity:
    says: A fee on the whole limit is the same fee on the drawn part and on the undrawn part.
    over: {<<: *market, facility_fee: *fee}
    variants:
      split: {inputs: {facility_fee: 0, spread: =spread + facility_fee, standby_fee: =standby_fee + facility_fee}}
    holds: split.value ~= value

  origination-fee:
    says: A fee paid today is worth its amount.
    over: {<<: *market, origination_fee: {from: 0.1%, to: 3%}}
    variants: {free: {inputs: {origination_fee: 0}}}
    holds: value - free.value ~= origination_fee * limit

  scales-with-limit:
    says: >-
      Value, drawing and loss grow in proportion to the limit, and the chance of default stays. A method's
      error scales too.
    over: {<<: *market, limit: {from: 1, to: 1e9, log: true}}
    variants: {hundred: {inputs: {limit: 100}}}
    holds:
      - value * 100 / limit ~= hundred.value
      - drawn * 100 / limit ~= hundred.drawn
      - expected_loss * 100 / limit ~= hundred.expected_loss
      - default_probability ~= hundred.default_probability
    tolerance: {abs: 1e-8}

  spread-sensitivity:
    says: With a fixed drawing, spread and facility fee are paid on the same dates, on different amounts.
    cases: 10
    inputs: *loan
    over: *market
    holds: d(value, spread) ~= min_usage * d(value, facility_fee)

  no-jumps:
    says: A slight change in the borrower or the terms is a slight change in the value.
    over: *market
    continuous: {value: [quality, rate, spread, recovery]}

  fair-spread:
    says: At its fair spread, a line is worth nothing.
    over: {quality: {from: 5, to: 10}, maturity: *maturity, rate: *rate, recovery: *recovery}
    where: exists(fair_spread)
    variants: {fair: {inputs: {spread: =fair_spread}}}
    holds: fair.value ~= 0

  no-margin:
    says: With no spread or fee, the lender just bears the expected loss, to within a period's interest on it.
    inputs: {spread: 0, facility_fee: 0, standby_fee: 0}
    over: {quality: *quality, maturity: *maturity, payments: [1, 12], rate: *rate, recovery: *recovery}
    holds: abs(value + expected_loss) <= expected_loss * expm1(abs(rate) / payments)

  loss-of-one-more-period:
    says: A further period adds the loss from the defaults in it, discounted from some time in it.
    inputs: *loan
    over: &periods
      {quality: *quality, maturity: [0.5, 1, 2.5, 7], payments: [2, 4, 12], rate: *rate, recovery: *recovery}
    variants: &longer {longer: {inputs: {maturity: =maturity + 1 / payments}}}
    let:
      lost: min_usage * limit * (1 - recovery) * (longer.default_probability - default_probability)
      early: lost * exp(-rate * maturity)
      late: lost * exp(-rate * longer.maturity)
    holds: min(early, late) <= longer.expected_loss - expected_loss <= max(early, late)

  fee-of-one-more-period:
    says: A further period adds one fee, which all who survive it pay, and none who defaulted before it.
    inputs: &undrawn {min_usage: 0, max_usage: 0, facility_fee: 2%, standby_fee: 0}
    over: *periods
    variants: *longer
    let: {fee: limit * facility_fee / payments * exp(-rate * longer.maturity)}
    holds: fee * (1 - longer.default_probability) <= longer.value - value <= fee * (1 - default_probability)

  fee-in-default:
    says: Fees are paid in arrears, so a borrower who defaults first does not pay in full.
    inputs: {<<: *undrawn, maturity: 1, payments: 1}
    over: {quality: *quality, rate: *rate}
    where: default_probability > 1%
    holds: value < limit * facility_fee * exp(-rate)

  fair-spread-of-a-term-loan:
    says: With a fixed drawing the value is a rising line in the spread, so a fair spread exists, whatever the fees.
    inputs: *loan
    over:
      quality: *quality
      maturity: *maturity
      payments: [1, 12]
      recovery: *recovery
      facility_fee: *fee
      origination_fee: {from: 0, to: 3%}
    variants: {wider: {inputs: {spread: =spread + 1%}}}
    let: {root: spread - 1% * value / (wider.value - value)}
    where: abs(root) < 20%
    holds: exists(fair_spread) and fair_spread ~= root
    tolerance: {abs: 1e-5}

  no-jumps-in-usage:
    says: A slight change in the least or the most that is drawn is a slight change in the value.
    over: {<<: *market, min_usage: {from: 0, to: 50%}, max_usage: {from: 50%, to: 1}}
    continuous: {value: [min_usage, max_usage]}

  default-ignores-payments:
    says: A borrower may default on any day, however often the line pays.
    over: {quality: *quality, maturity: *maturity, payments: [1, 2, 12]}
    variants: {quarterly: {inputs: {payments: 4}}}
    holds: default_probability ~= quarterly.default_probability

  one-period:
    says: A line with one period is a term loan of what is drawn today.
    inputs: {maturity: =1 / payments}
    over: {quality: *quality, rate: *rate, spread: *spread, recovery: *recovery}
    variants: {loan: {inputs: {min_usage: =drawn / limit, max_usage: =drawn / limit}}}
    holds: [value ~= loan.value, expected_loss ~= loan.expected_loss]

untested:
  pricing-equation: It depends on how your model moves `quality`. Write it with `d`, as the option templates do.
  zero-recovery: Some models need a recovery above 0. If yours takes 0, start the range of `recovery` there.
  level-of-default: No law says how likely a given quality is to default. Add a table from your calibration.
