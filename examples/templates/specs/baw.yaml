# One law of the american-option template, in a market where financepy gives every answer.
format: 1
title: An American call as the dividend vanishes
model: american-option
models:
  american-option: {inputs: [spot, strike, maturity, rate, dividend, vol, kind], outputs: [value]}
inputs: {spot: 130, strike: 100, maturity: 1, rate: -2%, vol: 20%, kind: call}
properties:
  no-jumps:
    says: The value is continuous, even where early exercise starts to pay.
    over: {dividend: {from: 0, to: 5%}}
    continuous: {value: dividend}
    tolerance: {abs: 0.01}
