# yaml-language-server: $schema=../../../specs/spec.schema.json
format: 1
title: A put that its holder may extend once, for a fee
source: Reference values from reference.py
model: extendible-put
inputs: {spot: 100, strike: 100, second_strike: 105, fee: 1,
  maturity: 0.5, extension: 0.25, vol: 0.25, rate: 0.08, carry: 0.08}

tables:
  reference:
    origin: ours
    says: The holder's best choice at maturity, integrated against the lognormal density.
    given: [spot, second_strike]
    expect: [value]
    rows:
      - [90, 105, 12.42584153]
      - [100, 105, 7.20421842]
      - [110, 105, 3.83147498]
      - [100, 100, 5.60269624]

properties:
  never-negative:
    says: An option is never worth less than nothing.
    over: {spot: {from: 90, to: 110}}
    holds: value >= 0
  beats-plain-put:
    says: The right to extend cannot make a put worth less.
    over: {spot: {from: 90, to: 110}, fee: {from: 0.5, to: 2}}
    variants: {plain: {model: black}}
    holds: value >= plain.put
  challenger-agrees:
    over: {spot: {from: 90, to: 110}, fee: {from: 0.5, to: 2}}
    variants: {builtin: {pricer: builtin, inputs: {method: quadrature}}}
    holds: value ~= builtin.value
