"""The revolver's solver as one would write it with SciPy, or with numba.

It has the same kind of mesh and extrapolation as ours, factors each matrix once and makes one
forward sweep for all legs. That sweep takes the fifth-order time steps that ours falls back on; on
these lines ours sums a Chebyshev series instead, which halves its time. It leaves out what
the benchmark's lines do not use (mean reversion, fees), and finds the fair spread by the paper's
secant method, with no proof that the root is the lowest.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Function = Callable[..., Any]

FIELDS = ("state", "sigma", "lambda0", "delta", "jump_mean", "jump_sd", "maturity", "d_sen")
PERIOD, RATE, RECOVERY, SPREAD, LIMIT = 1 / 12, 0.05, 0.5, 0.02, 100.0
# The coarsest mesh that reaches the common accuracy; ours has 5.
NODES_PER_DEVIATION = 3
# exp(z) to fifth order as a polynomial in 1/(1 - GAMMA z), highest power first.
GAMMA = 0.2780538411364523
COEFFICIENTS = (
    1.3763321194965787,
    -7.364606670836468,
    14.110114916751414,
    -9.035312527939016,
    1.913472162527492,
)


def with_scipy() -> Function:
    from scipy.linalg.blas import daxpy, ddot
    from scipy.linalg.lapack import dgttrf, dgttrs
    from scipy.special import ndtr

    def factor(below: Array, diagonal: Array, above: Array) -> Any:
        return dgttrf(below, diagonal, above)[:5]

    def solve(factors: Any, values: Array) -> Any:
        return dgttrs(*factors, values, overwrite_b=True)[0]

    def step(factors: Any, response: Array, row: Array, vector: Array) -> Array:
        work = np.zeros_like(vector)
        for coefficient in COEFFICIENTS:
            work = solve(factors, daxpy(vector, work, a=coefficient))
            work = daxpy(response, work, a=ddot(row, work))
        return work

    return pricer(lambda function: function, factor, solve, step, ndtr)


def with_numba() -> Function:
    import numba

    jit: Function = numba.njit(fastmath=True, error_model="numpy")

    def factor(below: Array, diagonal: Array, above: Array) -> tuple[Array, Array, Array]:
        lower, inverse, upper = np.zeros_like(diagonal), 1 / diagonal, np.zeros_like(diagonal)
        for i in range(1, len(diagonal)):
            lower[i], upper[i - 1] = below[i - 1] * inverse[i - 1], above[i - 1] * inverse[i - 1]
            inverse[i] = 1 / (diagonal[i] - lower[i] * above[i - 1])
        return lower, inverse, upper

    def thomas(factors: tuple[Array, Array, Array], values: Array) -> Array:
        lower, inverse, upper = factors
        carried = 0.0
        for i in range(len(values)):
            values[i] = carried = values[i] - lower[i] * carried
        for i in range(len(values) - 1, -1, -1):
            values[i] = carried = values[i] * inverse[i] - upper[i] * carried
        return values

    solve = jit(thomas)

    def step(factors: Any, response: Array, row: Array, vector: Array) -> Array:
        work, product = np.zeros_like(vector), 0.0
        for coefficient in COEFFICIENTS:
            for i in range(len(work)):
                work[i] += product * response[i] + coefficient * vector[i]
            solve(factors, work)
            product = 0.0
            for i in range(len(work)):
                product += row[i] * work[i]
        return work + product * response

    vectorize: Function = numba.vectorize
    ndtr = vectorize(["f8(f8)"])(lambda x: 0.5 * math.erfc(-x * math.sqrt(0.5)))
    return pricer(jit, jit(factor), solve, jit(step), ndtr)


def pricer(
    jit: Function, factor: Function, solve: Function, step: Function, ndtr: Function
) -> Function:
    """A function of `FIELDS` and a refinement, to value, cds and fair spread."""

    def implicit(below: Array, diagonal: Array, above: Array, column: Array, row: Array) -> Any:
        factors = factor(below, diagonal, above)
        response = solve(factors, column.copy())
        return factors, response / (1 - (row * response).sum()), row

    implicit = jit(implicit)

    def sweep(line: Any, spacing: float, nodes: int, refine: int) -> tuple[Array, Array]:
        """Each node's discounted weight and one-period risk; node 0 stands for today's state."""
        state, sigma, lambda0, delta, jump_mean, jump_sd, maturity, _ = line
        states = spacing * np.arange(nodes)
        intensity = lambda0 * np.maximum(np.expm1(delta * (10 - states)), 0) / np.expm1(10 * delta)
        intensity[0] = 0
        low, width = jump_mean - math.sqrt(3) * jump_sd, math.sqrt(12) * jump_sd
        inside = np.minimum(np.maximum(states - low, 0), width)
        area = inside**2 / (2 * width) + np.maximum(states - low - width, 0)
        below_cell = (area[1:] - area[:-1]) / spacing
        landing = np.zeros(nodes)
        landing[:-1] = below_cell
        landing[1:-1] -= below_cell[:-1]
        down = np.full(nodes - 1, 0.5 * (sigma / spacing) ** 2)
        up = down.copy()
        up[0], down[-1] = 0, 2 * down[-1]
        leaving = intensity.copy()
        leaving[1:] += down
        leaving[:-1] += up

        today = np.zeros(nodes)
        first = int(state / spacing) - 2
        for node in range(first, first + 6):
            weight = 1.0
            for other in range(first, first + 6):
                if other != node:
                    weight *= (state / spacing - other) / (node - other)
            today[node] = weight

        opening = 6 * refine
        k = GAMMA * PERIOD / opening
        back = implicit(-k * down, 1 + k * leaving, -k * up, k * intensity, landing)
        short = implicit(-k * up, 1 + k * leaving, -k * down, landing, k * intensity)
        k = GAMMA * PERIOD / refine
        long = implicit(-k * up, 1 + k * leaving, -k * down, landing, k * intensity)
        # The floor keeps the tails from becoming subnormal, and so slow.
        risks, masses, weights = np.full(nodes, 1e-150), today + 1e-150, np.zeros(nodes)
        risks[0] = 1
        for _ in range(opening):
            risks = step(back[0], back[1], back[2], risks)
        for period in range(1, round(maturity / PERIOD)):
            factors, response, row = short if period <= 2 else long
            for _ in range(opening if period <= 2 else refine):
                masses = step(factors, response, row, masses)
            weights += math.exp(-RATE * PERIOD * period) * masses
        weights[0], risks[0] = 1, (today * risks).sum()
        return weights, risks

    sweep = jit(sweep)

    def price(line: Any, refine: int) -> tuple[float, float, float]:
        state, sigma, _, _, _, _, maturity, d_sen = line
        spacing = 10 / math.ceil(10 * NODES_PER_DEVIATION / (sigma * math.sqrt(PERIOD)))
        cells = refine * math.ceil((max(state, 10) + 3 * sigma * math.sqrt(maturity)) / spacing)
        coarse = sweep(line, spacing / refine, cells + 1, refine)
        fine = sweep(line, spacing / refine / 2, 2 * cells + 1, refine)
        weights = LIMIT * np.concatenate((-coarse[0] / 3, 4 * fine[0] / 3))
        losses = (1 - RECOVERY) * np.concatenate((coarse[1], fine[1]))
        annuities = (1 - losses) * math.exp(-RATE * PERIOD) * PERIOD
        markets, annuities = losses / annuities, weights * annuities
        steepness = math.sqrt(2 * math.pi) * d_sen

        drawn = ndtr(steepness * (markets - SPREAD))
        value = (annuities * drawn * (SPREAD - markets)).sum()
        last, last_value, spread = SPREAD, value, 0.0
        while abs(spread - last) > 1e-10:
            here = (annuities * ndtr(steepness * (markets - spread)) * (spread - markets)).sum()
            last, last_value, spread = (
                spread,
                here,
                spread - here * (spread - last) / (here - last_value),
            )
        return value, (weights * losses * drawn).sum(), spread

    compiled: Function = jit(price)
    return compiled
