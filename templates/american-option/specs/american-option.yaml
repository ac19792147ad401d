# yaml-language-server: $schema=spec.schema.json
# An American call or put on one unit of an asset, with a flat rate, dividend yield and volatility.
# `maturity` is in years, and rates are continuously compounded.
#
# This copy is yours: set the ranges to what you trade. If your pricer lacks a Greek, delete the
# properties that start with its name, and give the reason under `untested`.
format: 1
title: The laws of an American option
source: No-arbitrage arguments and the Black-Scholes-Merton inequality
model: american-option
models:
  american-option:
    inputs:
      {spot: amount, strike: amount, maturity: time, rate: rate, dividend: rate, vol: volatility, kind: text}
    outputs: [value, delta, gamma]
inputs: {spot: 100, strike: 100, maturity: 1, rate: 4%, dividend: 1%, vol: 20%, kind: put}
# Every method is approximate. This is a basis point of the strike: state what you accept.
tolerance: {abs: 0.01}
cases: 50
let:
  side: if(kind == "call", 1, -1)
  payoff: max(0, side * (spot - strike))
  # Today's value of the asset, and of the strike, delivered at maturity.
  asset: spot * exp(-dividend * maturity)
  cash: strike * exp(-rate * maturity)

properties:
  bounds:
    says: The holder may exercise now, and can never receive more than the asset or the strike.
    cases: 200
    over: &market
      spot: &spot {from: 40, to: 250, log: true}
      maturity: &maturity {from: 0.01, to: 5, log: true}
      rate: &rate {from: -3%, to: 12%}
      dividend: &dividend {from: 0, to: 10%}
      vol: &vol {from: 5%, to: 100%}
      kind: [call, put]
    holds: payoff <= value <= if(kind == "call", max(spot, asset), max(strike, cash))

  early-exercise-premium:
    says: >-
      The holder may wait, so the option is worth a European one. Exercising early adds at most the
      interest or dividends that it can earn or avoid.
    cases: 200
    over: *market
    variants: &black {black: {pricer: builtin, model: black, inputs: {carry: =rate - dividend}}}
    let:
      european: if(kind == "call", black.call, black.put)
      most: max(0, side * (spot - asset)) + max(0, side * (cash - strike))
    holds: european <= value <= european + most

  call-without-dividends:
    says: With no dividend to gain and interest to lose, a call is never exercised early.
    inputs: {kind: call, dividend: 0}
    over: {spot: *spot, maturity: *maturity, rate: {from: 0, to: 12%}, vol: *vol}
    variants: *black
    holds: value ~= black.call

  put-without-interest:
    says: With no interest to gain on the strike, a put is never exercised early.
    over: {spot: *spot, maturity: *maturity, rate: {from: -3%, to: 0}, dividend: *dividend, vol: *vol}
    variants: *black
    holds: value ~= black.put

  parity:
    says: Early exercise widens put-call parity to a band.
    over: &puts {spot: *spot, maturity: *maturity, rate: {from: 0, to: 12%}, dividend: *dividend, vol: *vol}
    variants: {call: {inputs: {kind: call}}}
    holds: asset - strike <= call.value - value <= spot - cash

  symmetry:
    says: The right to sell the asset for cash is the right to buy the cash for the asset.
    over: *puts
    variants:
      call: {inputs: {kind: call, spot: =strike, strike: =spot, rate: =dividend, dividend: =rate}}
    holds: value ~= call.value

  direction:
    says: A call gains with whatever makes the asset dearer or the strike cheaper. A put loses.
    over: &strikes {<<: *market, strike: {from: 80, to: 125}}
    increasing: {side * value: [spot, rate]}
    decreasing: {side * value: [strike, dividend]}

  slope:
    says: An option on one unit of the asset moves by no more than that unit does.
    over: *market
    increasing: {spot - side * value: spot}

  rises-with-vol-and-time:
    says: The payoff is convex, and a longer option holds every right of a shorter one.
    over: *market
    increasing: {value: [vol, maturity]}

  convexity:
    says: Each rule of exercise has a convex payoff, and so has the best of them.
    over: *strikes
    convex: {value: [spot, strike]}

  unit-of-money:
    says: A price in dimes is ten times the price in dollars. A method's error scales too.
    over: *market
    variants: {scaled: {inputs: {spot: =10 * spot, strike: =10 * strike}}}
    holds: scaled.value / 10 ~= value
    tolerance: {abs: 1e-6}

  unit-of-time:
    says: Twice the time, at half the rates and half the variance, is the same option.
    over: *market
    variants:
      slow: {inputs: {maturity: =2 * maturity, rate: =rate / 2, dividend: =dividend / 2, vol: =vol / sqrt(2)}}
    holds: slow.value ~= value

  near-expiry:
    says: Only a little carry and 0.4 standard deviations remain, so the value tends to the payoff.
    over: {<<: *market, maturity: {from: 1e-5, to: 0.01, log: true}}
    let: {carry_left: abs(spot - asset) + abs(strike - cash)}
    holds: payoff <= value <= payoff + 2 * carry_left + 0.4 * sqrt(asset * cash * maturity) * vol

  perpetual:
    says: >-
      No put is worth more than one that never expires, which has a closed form. Where even that one
      is exercised, the value is the payoff.
    over: {<<: *puts, rate: {from: 0.5%, to: 12%}}
    let:
      drift: (rate - dividend) / vol^2 - 1/2
      power: -drift - sqrt(drift^2 + 2 * rate / vol^2)
      boundary: strike * power / (power - 1)
    holds: payoff <= value <= if(spot <= boundary, payoff, (strike - boundary) * (spot / boundary)^power)

  no-jumps:
    says: The value is continuous, even where early exercise starts to pay, as at a dividend of 0.
    over: *market
    continuous: {value: [spot, maturity, rate, dividend, vol]}

  pricing-equation:
    says: While it is better to wait, a hedged option earns the riskless rate.
    cases: 20
    # Where an option has enough time value for bumps to measure it.
    over: &smooth {<<: *market, spot: {from: 70, to: 140}, maturity: {from: 0.25, to: 5}, vol: {from: 15%, to: 60%}}
    where: value > payoff + 1
    holds: >-
      d(value, maturity) + rate * value
      ~= (rate - dividend) * spot * d(value, spot) + (vol * spot)^2 / 2 * d(value, spot, spot)
    tolerance: {abs: 0.01, rel: 0.5%}

  delta:
    says: Delta is the slope in spot, or a hedge of that size leaves risk.
    cases: 20
    over: *smooth
    holds: delta ~= d(value, spot)
    tolerance: {abs: 0.001}

  delta-bounds:
    says: Delta has the payoff's sign, and an option moves by no more than the asset.
    over: *market
    holds: 0 <= side * delta <= 1
    tolerance: {abs: 0.001}

  gamma:
    says: Gamma is the curvature in spot. It jumps at the exercise boundary, which is left out.
    cases: 20
    over: *smooth
    where: value > payoff + 1
    holds: gamma ~= d(value, spot, spot)
    tolerance: {abs: 1e-5, rel: 0.5%}

  gamma-bounds:
    says: The value is convex, and where exercise is certain it is the straight payoff.
    over: *market
    let: {is_exercised: kind == "put" and rate >= 5% and dividend <= rate / 2 and vol <= 15% and spot <= 70}
    holds: [gamma >= 0, not is_exercised or gamma ~= 0]
    tolerance: {abs: 1e-4}

  last-days:
    says: However little time is left, the holder may wait, so the option is worth a European one.
    over: {<<: *market, spot: {from: 95, to: 105}, maturity: {from: 1e-5, to: 0.01, log: true}}
    variants: *black
    holds: value >= if(kind == "call", black.call, black.put)

  nearly-perpetual:
    says: A long put can follow the perpetual one's rule, and forgoes at most the strike, discounted from expiry.
    cases: 20
    over:
      spot: *spot
      maturity: {from: 30, to: 60}
      rate: {from: 8%, to: 12%}
      dividend: *dividend
      vol: {from: 15%, to: 60%}
    let:
      drift: (rate - dividend) / vol^2 - 1/2
      power: -drift - sqrt(drift^2 + 2 * rate / vol^2)
      boundary: strike * power / (power - 1)
    holds: value >= if(spot <= boundary, payoff, (strike - boundary) * (spot / boundary)^power) - cash

  high-volatility:
    says: A volatility above 100% is one like any other, and a call without dividends is still European.
    cases: 10
    inputs: {kind: call, dividend: 0}
    over: {spot: *spot, maturity: {from: 0.01, to: 1}, vol: {from: 100%, to: 300%}}
    variants: *black
    holds: value ~= black.call

  small-unit-of-money:
    says: A thousandth of spot and strike gives a thousandth of the value, the same delta and 1,000 times the gamma.
    cases: 10
    over: {<<: *smooth, strike: {from: 80, to: 125}}
    variants: {small: {inputs: {spot: =spot / 1000, strike: =strike / 1000}}}
    holds: [small.value * 1000 ~= value, small.delta ~= delta, small.gamma / 1000 ~= gamma]
    tolerance: {abs: 1e-4}

  delta-between-chords:
    says: The value is convex, so delta lies between the slopes of the chords on either side, even near expiry.
    over: {<<: *market, maturity: {from: 1e-4, to: 5, log: true}}
    variants: {down: {inputs: {spot: =spot - 5}}, up: {inputs: {spot: =spot + 5}}}
    holds: (value - down.value) / 5 <= delta <= (up.value - value) / 5
    tolerance: {abs: 0.005}

untested:
  negative-dividends: With a negative rate too, there are two exercise boundaries, which few pricers handle.
  invalid-inputs: "What must be refused, such as a negative volatility, is your policy: state it with `refuses`."
