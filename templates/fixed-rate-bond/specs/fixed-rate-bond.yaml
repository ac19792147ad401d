# yaml-language-server: $schema=spec.schema.json
# A bullet bond, priced from its yield. Coupon dates count back from maturity and are not adjusted;
# if maturity is a month's last day, so is each of them. Interest accrues Actual/Actual (ICMA), and
# `ytm` compounds `frequency` times a year, in the last period too. A coupon that falls on the
# settlement date goes to the seller. `duration` is modified duration.
#
# This copy is yours: set the ranges to what you trade, and change `let` for other conventions. If
# your pricer lacks an output, delete the properties that start with its name, and give the reason
# under `untested`.
format: 1
title: The laws of a fixed-rate bond
source: The definitions of yield and of accrued interest
model: fixed-rate-bond
models:
  fixed-rate-bond:
    inputs: {settlement: date, maturity: date, coupon: rate, frequency: null, ytm: rate, face: amount}
    outputs: [dirty, clean, accrued, duration, convexity, solved_ytm]
inputs: {settlement: 2025-03-10, maturity: 2035-06-15, coupon: 5%, frequency: 2, ytm: 4%, face: 100}
tolerance: {abs: 1e-7, rel: 1e-9}
cases: 100
let:
  step: 12 / frequency
  at_month_end: maturity == end_of_month(maturity)
  # A date whose day of the month is that of the coupons, or the 31st.
  anchor: if(at_month_end, end_of_month(add_months(maturity, 12 - month(maturity))), maturity)
  offset: if(at_month_end, month(maturity) - 12, 0)
  whole: floor((12 * (year(maturity) - year(settlement)) + month(maturity) - month(settlement)) / step)
  coupons_left: whole + if(add_months(anchor, offset - whole * step) > settlement, 1, 0)
  previous: add_months(anchor, offset - coupons_left * step)
  next: add_months(anchor, offset - (coupons_left - 1) * step)
  elapsed: (settlement - previous) / (next - previous)
  payment: face * coupon / frequency
  growth: 1 + ytm / frequency
  force: log1p(ytm / frequency)
  annuity: if(ytm == 0, coupons_left, -expm1(-coupons_left * force) / expm1(force))

properties:
  bounds:
    says: A bond is worth its payments, discounted for no less than the first's wait and no more than the last's.
    over: &market
      settlement: &settlement {from: 2020-01-01, to: 2030-12-31}
      maturity: &maturity {from: 2020-01-02, to: 2050-12-31}
      coupon: &coupon {from: 0.125%, to: 15%}
      frequency: &frequency [1, 2, 4]
      ytm: &ytm {from: -2%, to: 25%}
    where: &alive settlement < maturity
    let:
      total: face + coupons_left * payment
      soon: total / growth^(1 - elapsed)
      late: total / growth^(coupons_left - elapsed)
    holds: min(soon, late) <= dirty <= max(soon, late)

  discounted-payments:
    says: The yield is the one rate that discounts the payments to the dirty price.
    cases: 300
    over: &holdings {<<: *market, face: {from: 1, to: 1e9, log: true}}
    where: *alive
    holds: &discounted dirty ~= (payment * annuity + face / growth^coupons_left) * growth^elapsed

  long-bonds:
    says: A century bond with monthly coupons is discounted like any other.
    cases: 20
    over: {<<: *market, maturity: {from: 2051-01-01, to: 2130-12-31}, frequency: [1, 12]}
    holds: *discounted

  february: &february
    says: A coupon due on the 29th or later falls on February's last day, in a leap year too.
    params: [years, due, wait]
    inputs: {maturity: '=add_months(2032-08-01, 12 * years) + due - 1', settlement: =2024-02-20 + wait}
    over:
      years: {from: 0, to: 3, integer: true}
      due: [28, 29, 30, 31]
      wait: {from: 0, to: 20, integer: true}
      frequency: *frequency
    holds: *discounted

  accrued:
    says: A coupon accrues evenly over the days of its period, and starts again when it is paid.
    cases: 300
    over: *holdings
    where: *alive
    holds: accrued ~= payment * elapsed

  accrued-in-february:
    <<: *february
    says: Accrual starts again on that day too.
    holds: accrued ~= payment * elapsed

  clean:
    says: The quoted price is what the buyer pays, less the accrued interest.
    over: *holdings
    where: *alive
    holds: clean ~= dirty - payment * elapsed

  par:
    says: On a coupon date, a bond that pays its own yield is worth its face.
    params: [years]
    inputs: {ytm: =coupon, maturity: '=add_months(settlement, 12 * years)'}
    over: {settlement: *settlement, years: {from: 1, to: 30, integer: true}, coupon: *coupon, frequency: *frequency}
    where: elapsed == 0
    holds: dirty ~= face

  pricing-equation:
    says: From one day to the next, the holder earns the yield, counting any coupon that is paid.
    cases: 200
    over: *market
    where: settlement + 1 < maturity
    variants: {tomorrow: {inputs: {settlement: =settlement + 1}}}
    holds: tomorrow.dirty + if(settlement + 1 == next, payment, 0) ~= dirty * growth^(1 / (next - previous))

  redemption:
    says: In its last days, a bond is worth its face and one coupon, give or take those days' interest.
    params: [days]
    inputs: {maturity: =settlement + days}
    over: {settlement: *settlement, days: {from: 1, to: 7, integer: true}, coupon: *coupon, frequency: *frequency, ytm: *ytm}
    holds: abs(dirty / (face + payment) - 1) <= abs(ytm) * days / 340

  shape:
    says: Every payment is positive, and each discount factor falls with the yield, ever more slowly.
    over: *market
    where: *alive
    decreasing: {dirty: ytm}
    convex: {dirty: ytm}
    increasing: {dirty: coupon}

  linear-in-coupon:
    says: Two bonds with the same dates pay what two of their average coupon do.
    over: *market
    where: *alive
    variants: {low: {inputs: {coupon: =0.5 * coupon}}, high: {inputs: {coupon: =1.5 * coupon}}}
    holds: low.dirty + high.dirty ~= 2 * dirty

  zero-coupon: &zero-coupon
    says: Without coupons, only the face is left to discount.
    inputs: {coupon: 0}
    over: {settlement: *settlement, maturity: *maturity, frequency: *frequency, ytm: *ytm}
    where: *alive
    holds: dirty ~= face / growth^(coupons_left - elapsed)

  scales-with-face:
    says: A larger holding is worth more in proportion.
    over: *holdings
    where: *alive
    variants: {hundred: {inputs: {face: 100}}}
    holds: dirty ~= hundred.dirty * face / 100

  no-jumps:
    says: The price is smooth in the coupon and the yield, even at a yield of 0, where an annuity's formula is not.
    over: *market
    where: *alive
    continuous: {dirty: [ytm, coupon]}

  duration:
    says: Modified duration is the share of the dirty price that is lost per unit of yield.
    cases: 30
    over: *holdings
    where: *alive
    holds: duration ~= -d(dirty, ytm) / dirty

  duration-without-coupons:
    <<: *zero-coupon
    says: The wait for a single payment is its Macaulay duration.
    holds: duration ~= (coupons_left - elapsed) / frequency / growth

  convexity:
    says: Convexity is the curvature in the yield, as a share of the dirty price.
    cases: 30
    over: *holdings
    where: *alive
    holds: convexity ~= d(dirty, ytm, ytm) / dirty

  solved-ytm:
    says: The price falls with the yield, so solving for the yield must lead back to it.
    over: *holdings
    where: *alive
    holds: solved_ytm ~= ytm

untested:
  irregular-coupons: Stubs, ex-coupon periods and adjusted dates need inputs that this model lacks.
  invalid-inputs: "What must be refused, such as settlement after maturity, is your policy: state it with `refuses`."
