"""The contingent line's Monte Carlo engine against the same scheme as a numba loop.

The peer is the loop that a careful quant would write: numpy's ziggurat generator, `fastmath`, and
no further steps on a path that is knocked out. Every side prices the paper's base case at 16 steps.
"""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from frame import Comparison, Inputs, Side, python, rust

FORWARD, RISKY, STRIKE, BARRIER = 0.067, 0.083, 0.025, 0.055
VOL_RISKY, VOL, CORRELATION = 0.25, 0.15, 0.5
REVERSION, LONG_RUN, LAMBDA = 0.05, 0.065, 0.0279508
STEPS = 16
# By method, from finite differences.
PRICES = {1: 0.0011014, 2: 0.0016429}
# Basis points, as the errors are.
STANDARD_ERROR = 0.01
# By method, the fewest paths that reach it: to the next 100,000 for plain sampling, and to the
# next power of two for Sobol.
PLAIN_PATHS = {1: 10_200_000, 2: 15_600_000}
SOBOL_PATHS = {1: 1 << 18, 2: 1 << 19}


@numba.njit(fastmath=True, error_model="numpy")
def survival_drift(risky: float, riskfree: float) -> float:
    return -VOL * (VOL_RISKY * risky / (1 + risky) - VOL * riskfree / (1 + riskfree))


@numba.njit(fastmath=True, error_model="numpy")
def simulate(method: int, paths: int, random: np.random.Generator) -> tuple[float, float]:
    length = 1 / STEPS
    root = math.sqrt(length)
    rho = 1.0 if method == 1 else CORRELATION
    own = math.sqrt(1 - rho * rho)
    growth = LAMBDA * VOL - REVERSION
    inflow = REVERSION * LONG_RUN * math.tanh(0.5 * growth * length) / growth
    log_start, first_distance = math.log(RISKY), math.log((FORWARD + BARRIER) / RISKY)
    total = squares = 0.0
    for _ in range(paths):
        log_risky, riskfree, distance, survival = log_start, FORWARD, first_distance, 1.0
        drift = survival_drift(RISKY, FORWARD)
        for _ in range(STEPS):
            g = VOL * riskfree / (riskfree + BARRIER)
            variance = (VOL_RISKY * VOL_RISKY - 2 * rho * VOL_RISKY * g + g * g) * length
            shock = root * random.standard_normal()
            log_risky += VOL_RISKY * (shock - 0.5 * VOL_RISKY * length)
            if method == 1:
                riskfree *= math.exp(VOL * shock + (drift - 0.5 * VOL * VOL) * length)
                next_drift = survival_drift(math.exp(log_risky), riskfree)
                riskfree *= 1 + 0.5 * (next_drift - drift) * length
                drift = next_drift
            else:
                shock = rho * shock + own * root * random.standard_normal()
                change = math.exp(VOL * shock + (growth - 0.5 * VOL * VOL) * length)
                riskfree = (riskfree + inflow) * change + inflow
            next_distance = math.log(riskfree + BARRIER) - log_risky
            if next_distance <= 0:
                survival = 0.0
                break
            survival *= 1 - math.exp(-2 * distance * next_distance / variance)
            distance = next_distance
        value = survival * max(math.exp(log_risky) - riskfree - STRIKE, 0.0) / (1 + RISKY) ** 2
        total += value
        squares += value * value
    mean = total / paths
    return mean, math.sqrt((squares / paths - mean * mean) / (paths - 1))


def numba_loop(inputs: Inputs) -> Callable[[], list[dict[str, float]]]:
    case = inputs["cases"][0]

    def work() -> list[dict[str, float]]:
        price, error = simulate(case["method"], case["paths"], np.random.default_rng(1))
        return [{"price": price, "price_se": error}]

    return work


def job(method: int, paths: int, sampling: str = "plain") -> Inputs:
    case = {"method": method, "paths": paths, "sampling": sampling, "steps_per_year": STEPS}
    return {"model": "contingent-line", "cases": [case], "outputs": ["price", "price_se"]}


def standard_error(method: int) -> Callable[[Any], float]:
    """In basis points; infinite if the price is over four of them from the truth."""

    def error(answer: Any) -> float:
        price, scatter = answer[0]["price"], answer[0]["price_se"]
        return 1e4 * float(scatter) if abs(price - PRICES[method]) <= 4 * scatter else math.inf

    return error


def path_steps(method: int) -> Comparison:
    paths = 1 << 19
    return Comparison(
        f"Contingent line, method {method}: one plain path step; standard error in bp",
        job(method, paths),
        Side("tieout", rust("prices"), units=paths * STEPS),
        [Side("numba", python(numba_loop), target=4, units=paths * STEPS)],
        standard_error(method),
        accuracy=0.06,
    )


def equal_error(method: int) -> Comparison:
    return Comparison(
        f"Contingent line, method {method}: time to a standard error in bp",
        job(method, PLAIN_PATHS[method]),
        Side("tieout, sobol", rust("prices"), inputs=job(method, SOBOL_PATHS[method], "sobol")),
        [Side("numba, plain", python(numba_loop), target=100, repeats=2)],
        standard_error(method),
        accuracy=STANDARD_ERROR,
    )


def two_cores() -> Comparison:
    return Comparison(
        "Contingent line, method 2: one price on two cores; standard error in bp",
        job(2, 1 << 22),
        Side("tieout, two cores", rust("prices"), cores=2),
        [Side("tieout, one core", rust("prices"), target=1.8)],
        standard_error(2),
        accuracy=0.02,
    )


def comparisons(scratch: Path) -> list[Comparison]:
    return [*map(path_steps, PRICES), *map(equal_error, PRICES), two_cores()]
