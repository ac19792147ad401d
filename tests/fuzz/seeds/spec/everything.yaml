format: 1
model: toy
models: {toy: {inputs: {x: rate, n: null, list: amount}, outputs: [y, y_se, z]}}
params: {p: 2}
inputs: &base {x: 1, n: 1, list: [=p, 3]}
let: {w: y - z}
cases: 4
drift: {abs: 1e-6}
tables:
  t:
    given: [output, p]
    across: [{x: 1%}, {x: 2}]
    cells: {X: none}
    unit: {y: bp}
    tolerance: {y: {sigmas: 3, max_se: 9}, decimals: 1}
    rows: [[y, 1, 0, X], {row: [w, =1/2, 1.5, '-'], tolerance: {abs: 1}}]
properties:
  a:
    inputs: *base
    over: {x: {from: 1, to: 9, log: true}, n: [1, 2, 3]}
    where: x > 1 and y > 0
    examples: [{x: [2, 3], n: 1}]
    increasing: {y: x}
    convex: {w: n}
  b:
    sweep: {x: {from: 0, to: 1, points: 3}}
    variants: {v: {inputs: {n: =y}, pricer: echo}}
    somewhere: argmax(v.y) > first(y)
  c:
    converges: {of: y, as: n, through: [1, 2, 4], order: 1}
findings:
  L: {kind: limitation, checks: [a], when: x > 5, reason: r}
  W: {kind: waiver, checks: ['t/*/w'], owner: o, expires: 2030-01-01, up_to: 9, reason: r}
