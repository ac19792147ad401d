"""Heston puts to 1e-8 over a wide domain, against QuantLib's analytic engine at its best settings.

The best settings are found in each run: every contour is tried with every kind of rule, loosest
first, and the quickest pair that is accurate enough is timed. The truth is a third method.
"""

import random
import time
from pathlib import Path
from typing import Any

import numpy as np
import QuantLib as ql

from frame import Comparison, Inputs, Side, rust
from suites._quantlib import TODAY, Position, flat_curve, quantlib

ACCURACY = 1e-8
CASES = 2000
CONTOURS = ["AngledContourNoCV", "AngledContour", "OptimalCV", "AndersenPiterbarg", "Gatheral"]
TOLERANCES = [float(f"{digit}e-{power}") for power in range(6, 13) for digit in (3, 1)]
# Each rule's arguments, from the cheapest to the most accurate.
RULES: dict[str, list[list[float]]] = {
    "expSinh": [[tolerance] for tolerance in TOLERANCES],
    "tanhSinh": [[tolerance] for tolerance in TOLERANCES],
    "gaussLaguerre": [[order] for order in (64, 96, 128, 144, 160, 192)],
    "gaussKronrod": [[tolerance, 100_000] for tolerance in TOLERANCES],
    "gaussLobatto": [[tolerance, tolerance, 100_000] for tolerance in TOLERANCES],
}


def draw(source: random.Random) -> Inputs:
    """One contract. QuantLib loses accuracy as rho nears 1 or -1, so the domain stops short."""

    def spread(low: float, high: float) -> float:
        return float(low * (high / low) ** source.random())

    return {
        "spot": 100.0,
        "strike": spread(50, 200),
        "maturity": round(spread(7, 15 * 360)) / 360,
        "rate": source.uniform(-0.01, 0.08),
        "dividend": source.uniform(0, 0.05),
        "v0": spread(0.0025, 0.5),
        "theta": spread(0.0025, 0.5),
        "kappa": spread(0.1, 10),
        "xi": spread(0.05, 2),
        "rho": source.uniform(-0.95, 0.95),
    }


def true_put(case: Inputs) -> float:
    """Lewis's integral along a straight line, on as many Gauss-Legendre panels as it takes."""
    maturity, kappa, xi, v0 = (case[name] for name in ("maturity", "kappa", "xi", "v0"))
    inflow, strike = kappa * case["theta"], case["strike"]
    forward = case["spot"] * np.exp((case["rate"] - case["dividend"]) * maturity)
    moneyness = np.log(forward / strike)

    def integrand(u: Any) -> Any:
        s = u * u + 0.25
        beta = kappa - case["rho"] * xi * (0.5 + 1j * u)
        d = np.sqrt(beta * beta + xi * xi * s)
        root, decay = -s / (beta + d), np.exp(-d * maturity)
        g = xi * xi * root / (beta + d)
        level = root * maturity - 2 / (xi * xi) * np.log((1 - g * decay) / (1 - g))
        exponent = inflow * level + v0 * root * (1 - decay) / (1 - g * decay)
        return np.exp(exponent + 1j * u * moneyness) / s

    # The integrand turns by at most about 12 radians in a panel.
    widest = 12 / (abs(moneyness) + (v0 + inflow * maturity) / xi)
    edges = [0.0, 0.5]
    while abs(integrand(edges[-1])) * edges[-1] > 1e-15:
        last = edges[-1]
        edges.extend(np.linspace(last, 2 * last, 2 + int(last / widest))[1:])
    nodes, weights = np.polynomial.legendre.leggauss(24)
    halves = np.diff(edges)[:, None] / 2
    points = np.array(edges[:-1])[:, None] + halves * (1 + nodes)
    area = np.sum(halves * weights * integrand(points).real)
    undiscounted = strike - np.sqrt(forward * strike) * area / np.pi
    return float(np.exp(-case["rate"] * maturity) * undiscounted)


def position(case: Inputs, contour: str, rule: Any) -> Position:
    curves = flat_curve(case["rate"]), flat_curve(case["dividend"])
    variance = (case[name] for name in ("v0", "kappa", "theta", "xi", "rho"))
    process = ql.HestonProcess(*curves, ql.makeQuoteHandle(case["spot"]), *variance)
    formula = getattr(ql.AnalyticHestonEngine, contour)
    payoff = ql.PlainVanillaPayoff(ql.Option.Put, case["strike"])
    exercise = ql.EuropeanExercise(TODAY + round(case["maturity"] * 360))
    engine = ql.AnalyticHestonEngine(ql.HestonModel(process), formula, rule, 1e-12)
    return ql.VanillaOption(payoff, exercise), engine


def book(inputs: Inputs) -> list[Position]:
    rule = getattr(ql.FourierIntegration, inputs["rule"])(*inputs["arguments"])
    return [position(case, inputs["contour"], rule) for case in inputs["cases"]]


def cost(settings: Inputs, solved: list[tuple[Inputs, float]]) -> float | None:
    """CPU seconds for all the cases, or None at the first miss, which then moves to the front."""
    rule = getattr(ql.FourierIntegration, settings["rule"])(*settings["arguments"])
    seconds = 0.0
    for index, (case, truth) in enumerate(solved):
        option, engine = position(case, settings["contour"], rule)
        option.setPricingEngine(engine)
        start = time.process_time()
        try:
            accurate = abs(option.NPV() - truth) <= ACCURACY
        except RuntimeError:
            accurate = False
        seconds += time.process_time() - start
        if not accurate:
            solved.insert(0, solved.pop(index))
            return None
    return seconds


def best_settings(solved: list[tuple[Inputs, float]]) -> Inputs:
    ql.Settings.instance().evaluationDate = TODAY
    accurate: list[tuple[float, Inputs]] = []
    for contour in CONTOURS:
        for rule, ladder in RULES.items():
            for arguments in ladder:
                settings = {"contour": contour, "rule": rule, "arguments": arguments}
                if (seconds := cost(settings, solved)) is not None:
                    accurate.append((seconds, settings))
                    break
    return min(accurate, key=lambda pair: pair[0])[1]


def comparisons(scratch: Path) -> list[Comparison]:
    source = random.Random(1993)
    cases = [draw(source) for _ in range(CASES)]
    truths = [true_put(case) for case in cases]
    settings = best_settings(list(zip(cases, truths, strict=True)))

    def error(answer: list[Any]) -> float:
        puts = [entry["put"] if isinstance(entry, dict) else entry for entry in answer]
        return float(np.max(np.abs(np.subtract(puts, truths))))

    name = f"QuantLib {settings['contour']}, {settings['rule']}({settings['arguments'][0]:g})"
    return [
        Comparison(
            title=f"{CASES:,} Heston puts on a spot of 100",
            inputs={"model": "heston", "cases": cases, "outputs": ["put"]},
            ours=Side("tieout", rust("prices"), repeats=11),
            peers=[Side(name, quantlib(book), target=5, inputs=settings, repeats=11)],
            error=error,
            accuracy=ACCURACY,
        )
    ]
