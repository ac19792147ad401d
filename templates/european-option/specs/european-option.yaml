# yaml-language-server: $schema=spec.schema.json
# A European call or put on one unit of an asset, with a flat rate, dividend yield and volatility.
# `maturity` is in years, and rates are continuously compounded. Each Greek is per unit of its
# input, and `theta` is per year of passing time.
#
# This copy is yours: set the ranges to what you trade. If your pricer lacks a Greek, delete the
# properties that start with its name and `greeks-agree`, and give the reason under `untested`.
format: 1
title: The laws of a European option
source: No-arbitrage arguments and the Black-Scholes-Merton equation
model: european-option
models:
  european-option:
    inputs:
      {spot: amount, strike: amount, maturity: time, rate: rate, dividend: rate, vol: volatility, kind: text}
    outputs: [value, delta, gamma, vega, theta, rho]
inputs: {spot: 100, strike: 100, maturity: 1, rate: 4%, dividend: 1%, vol: 20%, kind: call}
# This suits a closed form. For a grid, state the accuracy that you accept; for a simulation, `sigmas`.
tolerance: {abs: 1e-7, rel: 1e-9}
cases: 100
let:
  side: if(kind == "call", 1, -1)
  # Today's value of the asset, and of the strike, delivered at maturity.
  asset: spot * exp(-dividend * maturity)
  cash: strike * exp(-rate * maturity)
  intrinsic: max(0, side * (asset - cash))
  # The terms of the Black-Scholes formula.
  deviation: vol * sqrt(maturity)
  d1: ln(asset / cash) / deviation + deviation / 2
  n1: ncdf(side * d1)
  n2: ncdf(side * (d1 - deviation))

properties:
  bounds:
    says: An option is worth at least the forward contract, and at most what its holder may receive.
    cases: 400
    over: &market
      spot: &spot {from: 20, to: 500, log: true}
      strike: &strike {from: 50, to: 200}
      maturity: &maturity {from: 0.002, to: 30, log: true}
      rate: &rate {from: -3%, to: 15%}
      dividend: &dividend {from: -3%, to: 10%}
      vol: &vol {from: 1%, to: 150%, log: true}
      kind: [call, put]
    holds: intrinsic <= value <= if(kind == "call", asset, cash)

  parity:
    says: A call less a put is a forward contract, whatever the model.
    cases: 400
    over: &calls {spot: *spot, strike: *strike, maturity: *maturity, rate: *rate, dividend: *dividend, vol: *vol}
    variants: {put: {inputs: {kind: put}}}
    holds: value - put.value ~= asset - cash

  symmetry:
    says: The right to buy the asset for cash is the right to sell the cash for the asset.
    over: *calls
    variants:
      put: {inputs: {kind: put, spot: =strike, strike: =spot, rate: =dividend, dividend: =rate}}
    holds: value ~= put.value

  direction:
    says: A call gains with whatever makes the asset dearer or the strike cheaper. A put loses.
    over: *market
    increasing: {side * value: [spot, rate]}
    decreasing: {side * value: [strike, dividend]}

  rises-with-vol:
    says: The payoff is convex, so a wider distribution with the same mean is worth more.
    over: *market
    increasing: {value: vol}

  calendar:
    says: Struck at a fixed share of the forward, a longer option costs more of the asset.
    params: [moneyness]
    inputs: {strike: =moneyness * spot * exp((rate - dividend) * maturity)}
    over: {moneyness: {from: 0.5, to: 2}, maturity: *maturity, rate: *rate, dividend: *dividend, vol: *vol, kind: [call, put]}
    increasing: {value / asset: maturity}

  convexity:
    says: A butterfly never pays less than nothing, so it cannot cost less.
    over: *market
    convex: {value: [spot, strike]}

  unit-of-money:
    says: A price in cents is a hundred times the price in dollars.
    params: [factor]
    over: {<<: *market, factor: {from: 0.01, to: 10000, log: true}}
    variants: {scaled: {inputs: {spot: =factor * spot, strike: =factor * strike}}}
    holds: scaled.value ~= factor * value
    # Rounding grows with the factor.
    tolerance: {abs: 1e-4, rel: 1e-9}

  unit-of-time:
    says: Twice the time, at half the rates and half the variance, is the same option.
    over: *market
    variants:
      slow: {inputs: {maturity: =2 * maturity, rate: =rate / 2, dividend: =dividend / 2, vol: =vol / sqrt(2)}}
    holds: slow.value ~= value

  near-expiry:
    says: Time value is at most 0.4 standard deviations, so the value tends to the payoff.
    over: {<<: *market, maturity: {from: 1e-8, to: 0.002, log: true}}
    holds: &time-value intrinsic <= value <= intrinsic + 0.4 * sqrt(asset * cash * maturity) * vol

  low-vol:
    says: By the same bound, the value tends to the forward's payoff as volatility vanishes.
    over: {<<: *market, vol: {from: 1e-8, to: 1%, log: true}}
    holds: *time-value

  high-vol:
    says: As variance grows without end, the value tends to what the holder may receive.
    over: {<<: *market, maturity: {from: 20, to: 30}, vol: {from: 400%, to: 600%}}
    holds: value ~= if(kind == "call", asset, cash)

  far-from-the-strike:
    says: Ten standard deviations from the strike, nothing is left to choose.
    over: {<<: *market, spot: {from: 0.001, to: 1e6, log: true}}
    where: abs(ln(asset / cash)) > 10 * vol * sqrt(maturity) + vol^2 * maturity / 2
    holds: value ~= intrinsic

  no-jumps:
    says: The payoff is continuous, so a jump is a seam between two branches of the code.
    over: *market
    continuous: {value: [spot, strike, maturity, rate, dividend, vol]}

  pricing-equation:
    says: A hedged option earns the riskless rate.
    cases: 50
    # Where an option has enough time value for bumps to measure it.
    over: &smooth
      <<: *market
      spot: {from: 50, to: 200}
      maturity: {from: 0.05, to: 10, log: true}
      vol: {from: 5%, to: 100%}
    holds: >-
      d(value, maturity) + rate * value
      ~= (rate - dividend) * spot * d(value, spot) + (vol * spot)^2 / 2 * d(value, spot, spot)

  closed-form:
    says: The equation has one solution for this payoff, which tieout's own model computes.
    cases: 400
    over: *market
    variants: {black: {pricer: builtin, model: black, inputs: {carry: =rate - dividend}}}
    holds: value ~= if(kind == "call", black.call, black.put)

  value-everywhere: &everywhere
    says: The closed form holds near expiry too, at any volatility, and at any size of spot.
    params: [moneyness]
    inputs: {strike: =moneyness * spot}
    over:
      <<: {rate: *rate, dividend: *dividend, kind: [call, put]}
      spot: {from: 0.01, to: 1e5, log: true}
      moneyness: {from: 0.5, to: 2}
      maturity: {from: 1e-5, to: 30, log: true}
      vol: {from: 0.1%, to: 600%, log: true}
    holds: value / spot ~= side * (asset * n1 - cash * n2) / spot

  delta:
    says: Delta is the slope in spot, or a hedge of that size leaves risk.
    cases: 50
    over: *smooth
    holds: delta ~= d(value, spot)

  delta-everywhere:
    <<: *everywhere
    says: Where no bump can measure delta, its closed form still holds.
    holds: delta ~= side * n1 * asset / spot

  gamma:
    says: Gamma is the curvature in spot.
    cases: 50
    over: *smooth
    holds: gamma ~= d(value, spot, spot)

  gamma-everywhere:
    <<: *everywhere
    says: Where no bump can measure gamma, its closed form still holds.
    holds: gamma * spot * deviation ~= npdf(d1) * asset / spot

  vega:
    says: Vega is the slope in volatility, per unit and not per point.
    cases: 50
    over: *smooth
    holds: vega ~= d(value, vol)

  vega-everywhere:
    <<: *everywhere
    says: Where no bump can measure vega, its closed form still holds.
    holds: vega / spot ~= npdf(d1) * sqrt(maturity) * asset / spot

  theta:
    says: Theta is the gain as a year passes, which shortens the maturity.
    cases: 50
    over: *smooth
    holds: theta ~= -d(value, maturity)

  theta-everywhere:
    <<: *everywhere
    says: Where no bump can measure theta, its closed form still holds.
    holds: theta / spot ~= (side * (dividend * asset * n1 - rate * cash * n2) - asset * npdf(d1) * deviation / maturity / 2) / spot

  rho:
    says: Rho is the slope in the rate, with spot and dividend held.
    cases: 50
    over: *smooth
    holds: rho ~= d(value, rate)

  rho-everywhere:
    <<: *everywhere
    says: Where no bump can measure rho, its closed form still holds.
    holds: rho / spot ~= side * maturity * cash * n2 / spot

  greeks-agree:
    says: Scaling and the pricing equation tie the Greeks together, even where no bump can reach.
    cases: 400
    over: *market
    # Gamma's rounding is multiplied by the square of spot, so each side is divided by it.
    holds:
      - 0 <= side * delta <= asset / spot
      - gamma >= 0
      - gamma ~= vega / (vol * maturity * spot^2)
      - delta ~= (value + rho / maturity) / spot
      - gamma * vol^2 / 2 ~= (rate * value - theta - (rate - dividend) * spot * delta) / spot^2

untested:
  at-expiry: Systems differ on whether an option is still alive at a maturity of exactly 0.
  invalid-inputs: "What must be refused, such as a negative volatility, is your policy: state it with `refuses`."
