"""The specs' reference values, by numerical integration that uses neither QuantLib nor tieout."""

import cmath
from collections.abc import Callable, Iterable
from itertools import pairwise
from math import erfc, exp, fsum, log, pi, sqrt
from typing import Any

from scipy.integrate import quad

Inputs = dict[str, Any]

# Standard deviations beyond which a normal density is nothing.
REACH = 12


def integral(function: Callable[[float], float], points: Iterable[float]) -> float:
    """From the least of `points` to the greatest, split at the others."""
    pieces = pairwise(sorted(set(points)))
    return fsum(
        quad(function, *piece, epsabs=1e-12, epsrel=1e-12, limit=200)[0] for piece in pieces
    )


def expectation(given: Inputs, payoff: Callable[[float], float], *kinks: float) -> float:
    """Today's value of a payoff at maturity on a lognormal asset."""
    deviation = given["vol"] * sqrt(given["maturity"])
    median = given["spot"] * exp(given["carry"] * given["maturity"] - deviation**2 / 2)
    splits = [log(kink / median) / deviation for kink in kinks]
    value = integral(
        lambda z: payoff(median * exp(deviation * z)) * exp(-z * z / 2) / sqrt(2 * pi),
        [*range(-REACH, REACH + 1), *(z for z in splits if abs(z) < REACH)],
    )
    return exp(-given["rate"] * given["maturity"]) * value


def intrinsic(given: Inputs, output: str, price: float) -> float:
    return float(max(price - given["strike"] if output == "call" else given["strike"] - price, 0))


def black(given: Inputs, output: str) -> float:
    return expectation(given, lambda price: intrinsic(given, output, price), given["strike"])


def heston(given: Inputs, output: str) -> float:
    """Lewis's single integral along Im u = -1/2, followed until it has died out."""
    time, xi, strike = given["maturity"], given["xi"], given["strike"]
    forward = given["spot"] * exp((given["rate"] - given["dividend"]) * time)

    def term(u: float) -> complex:
        beta = given["kappa"] - given["rho"] * xi * (0.5 + 1j * u)
        root = cmath.sqrt(beta**2 + xi**2 * (u * u + 0.25))
        ratio, decay = (beta - root) / (beta + root), cmath.exp(-root * time)
        of_v0 = (beta - root) * (1 - decay) / (1 - ratio * decay)
        of_level = (beta - root) * time - 2 * cmath.log((1 - ratio * decay) / (1 - ratio))
        exponent = (given["v0"] * of_v0 + given["kappa"] * given["theta"] * of_level) / xi**2
        return complex(cmath.exp(exponent + 1j * u * log(forward / strike)) / (u * u + 0.25))

    points = [0.0, 0.5]
    while abs(term(points[-1])) > 1e-17:
        points.append(min(2 * points[-1], points[-1] + 200))
    capped = sqrt(forward * strike) / pi * integral(lambda u: term(u).real, points)
    return float(exp(-given["rate"] * time) * ((forward if output == "call" else strike) - capped))


def barrier_option(given: Inputs, output: str) -> float:
    """The payoff times a Brownian bridge's chance of survival, and the rebate by hitting time."""
    time, vol, rate, barrier = (given[name] for name in ("maturity", "vol", "rate", "barrier"))
    distance, drift = log(barrier / given["spot"]), given["carry"] - vol**2 / 2
    knocks_in = given["kind"].endswith("in")
    if (distance <= 0) if given["kind"].startswith("up") else (distance >= 0):
        return black(given, output) if knocks_in else float(given["rebate"])

    def payoff(price: float) -> float:
        touched = exp(min(-2 * distance * log(barrier / price) / (vol**2 * time), 0))
        if knocks_in:
            return float(
                touched * intrinsic(given, output, price) + (1 - touched) * given["rebate"]
            )
        return (1 - touched) * intrinsic(given, output, price)

    def hit(t: float) -> float:
        exponent = -rate * t - (distance - drift * t) ** 2 / (2 * vol**2 * t)
        return abs(distance) / float(vol * sqrt(2 * pi * t**3)) * exp(exponent)

    value = expectation(given, payoff, given["strike"], barrier)
    if not knocks_in:
        value += given["rebate"] * integral(hit, [time * step / 200 for step in range(201)])
    return value


def extendible_put(given: Inputs, output: str) -> float:
    """At maturity the holder takes the best of exercising, walking away and paying to extend."""
    extension, second_strike = given["extension"], given["second_strike"]
    deviation = given["vol"] * sqrt(extension)

    def best(price: float) -> float:
        forward = price * exp(given["carry"] * extension)
        d1 = log(forward / second_strike) / deviation + deviation / 2
        put = second_strike * erfc((d1 - deviation) / sqrt(2)) - forward * erfc(d1 / sqrt(2))
        extended = exp(-given["rate"] * extension) * put / 2 - given["fee"]
        return float(max(given["strike"] - price, 0, extended))

    return expectation(given, best, given["strike"])


MODELS: dict[str, Callable[[Inputs, str], float]] = {
    "black": black,
    "heston": heston,
    "barrier-option": barrier_option,
    "extendible-put": extendible_put,
}
