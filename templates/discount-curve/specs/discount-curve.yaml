# yaml-language-server: $schema=spec.schema.json
# A curve through zero rates at given tenors, read at `time`. Times are in years, rates are
# continuously compounded, and `forward` is instantaneous. The laws hold for the usual ways to
# interpolate zero rates, forward rates or the logarithm of the discount factor, splines included.
#
# This copy is yours: set the tenors and ranges to your market's. If your pricer lacks an output,
# delete the properties that start with its name, and give the reason under `untested`.
format: 1
title: The laws of a discount curve
source: The definitions of zero and forward rates
model: discount-curve
models:
  discount-curve:
    inputs: {tenors: time, rates: rate, time: time}
    outputs: [discount, zero, forward]
params: {level: 3%, slope: 1%, zigzag: 0}
inputs:
  tenors: [0.25, 0.5, 1, 2, 5, 10, 20, 30]
  rates: '=level + slope * (1 - exp(-tenors / 5)) + zigzag * [1, -1, 1, -1, 1, -1, 1, -1]'
  time: 3
cases: 100

properties:
  pillars:
    says: A curve gives back the rates that it was built from, whatever their neighbours are.
    params: [pillar]
    inputs: {time: '=tenors[pillar]'}
    over:
      pillar: [0, 1, 2, 3, 4, 5, 6, 7]
      <<: &shapes
        level: &level {from: -2%, to: 15%}
        slope: {from: -3%, to: 3%}
        zigzag: {from: -0.2%, to: 0.2%}
    holds: discount ~= exp(-rates[pillar] * time)

  today:
    says: A payment now is worth its amount.
    inputs: {time: 0}
    over: *shapes
    holds: discount ~= 1

  bounds:
    says: A zero rate far outside those given is an artefact of the interpolation.
    cases: 200
    over: &market {<<: *shapes, time: &time {from: 0.001, to: 30, log: true}}
    let: {width: max(rates) - min(rates)}
    holds: exp(-(max(rates) + 2 * width) * time) <= discount <= exp(-(min(rates) - 2 * width) * time)

  flat:
    says: Equal rates leave nothing to interpolate, before the first tenor or after the last.
    params: {slope: 0}
    over: &flat {level: *level, time: {from: 0, to: 60}}
    holds: discount ~= exp(-level * time)

  straight-line:
    says: Zero rates on a straight line stay near it between two tenors.
    inputs: {rates: =level + slope * tenors / 30}
    over: {level: *level, slope: {from: -3%, to: 3%}, time: {from: 10, to: 20}}
    # Interpolating the logarithm of the discount factor strays by up to 0.057 of the slope.
    holds: abs(-ln(discount) / time - level - slope * time / 30) <= 0.07 * abs(slope)

  falls-with-time:
    says: On a smooth curve well above zero, every forward rate is positive, so later is cheaper.
    over: {level: {from: 3%, to: 15%}, slope: {from: -1%, to: 3%}, time: *time}
    decreasing: {discount: time}

  parallel-shift:
    says: A spread on every rate is the same spread between the tenors.
    params: [shift]
    over: {<<: *market, shift: {from: -2%, to: 2%}}
    variants: {shifted: {inputs: {rates: =rates + shift}}}
    holds: shifted.discount ~= discount * exp(-shift * time)

  shape:
    says: A discount factor falls with the level of rates, ever more slowly.
    over: *market
    decreasing: {discount: level}
    convex: {discount: level}

  unit-of-time:
    says: Twice the time at half the rates is the same curve.
    over: *market
    variants: {slow: {inputs: {tenors: =2 * tenors, rates: =rates / 2, time: =2 * time}}}
    holds: slow.discount ~= discount

  no-jumps:
    says: A jump in time is an infinite forward rate. One in the rates makes every hedge unstable.
    over: {<<: *market, time: {from: 0, to: 40}}
    continuous: {discount: [time, level, slope, zigzag]}

  zero:
    says: The zero rate is the one that compounds to the discount factor, past the last tenor too.
    over: {<<: *market, time: {from: 0.001, to: 60, log: true}}
    holds: zero ~= -ln(discount) / time

  zero-flat:
    says: On a flat curve the zero rate is the level, today too.
    params: {slope: 0}
    over: *flat
    holds: zero ~= level
    tolerance: {abs: 1e-7}

  forward:
    says: The forward rate is the rate at which the discount factor decays. It may jump at a tenor.
    cases: 50
    over: {<<: *market, time: {from: 0.001, to: 60, log: true}}
    where: min(abs(tenors - time)) > 1 / 365
    holds: forward ~= -d(ln(discount), time)
    # Libraries often take it as a difference over a short step.
    tolerance: {abs: 1e-7}

  forward-flat:
    says: On a flat curve the forward rate is the level, today and at each tenor too.
    params: {slope: 0}
    over: *flat
    holds: forward ~= level
    tolerance: {abs: 1e-7}

untested:
  bootstrap: That a curve reprices its deposits and swaps needs your instruments. Add them as a table.
  invalid-inputs: "What must be refused, such as tenors out of order, is your policy: state it with `refuses`."
