format: 1
title: European put
source: Author (year), title, where published
model: black
cases: 5
inputs: {strike: 100, maturity: 1, rate: 4%, carry: 0, vol: 0.03}

tables:
  table-1:
    at: Table 1, page 758
    given: [spot, vol]
    expect: [put, call]
    rows:
      - [99, 0.03, 1.688, 0.772]
      - [98, 3%, 2.348, null]
  table-2:
    given: [spot]
    across: {vol: [2, 3]}
    expect: [put]
    unit: {vol: '%'}
    rows:
      - [99, 1.34, 1.69]

properties:
  put-falls-with-spot:
    says: The put is worth less as the borrower's credit improves.
    over: {spot: {from: 80, to: 120}, vol: {from: 0.01, to: 0.5}}
    decreasing: {put: spot}
  parity:
    over: {spot: {from: 80, to: 120}}
    let: {forward: spot * exp(carry * maturity)}
    holds: call - put ~= (forward - strike) * exp(-rate * maturity)
  scales:
    over: {spot: {from: 80, to: 120}}
    variants: {twice: {inputs: {spot: =2 * spot, strike: =2 * strike}}}
    holds: twice.put ~= 2 * put

findings:
  F1:
    kind: erratum
    checks: {'table-1/spot=99,vol=0.03/call': 0.727}
    reason: Two digits are transposed; the printed call breaks parity with the printed put.

untested:
  exhibit-2: Summarises loan data that was never published.
