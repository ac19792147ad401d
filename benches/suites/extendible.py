"""Holder-extendible options against QuantLib's `AnalyticHolderExtensibleOptionEngine`.

tieout prices the put. QuantLib 1.44's put is wrong by whole units of money or throws, and its call
can be wrong on an asset with a yield. So our put is timed against QuantLib's call on the same
terms, without a yield. That is the same work: two roots and bivariate normal probabilities. Each
side is judged against a numerical integral of its own contract.
"""

import math
import random
from pathlib import Path
from typing import Any

import QuantLib as ql

from frame import Comparison, Inputs, Side, rust
from suites._quantlib import DAY_COUNT, TODAY, Position, flat_curve, quantlib

CASES = 1000
STRIKE = 100.0
CALL, PUT = 1, -1

Case = dict[str, float]


def draw(rng: random.Random) -> Case:
    """Terms on which extending pays near the strike, so that no side can skip the work."""
    rate, vol = rng.uniform(0.01, 0.08), rng.uniform(0.1, 0.5)
    extension = rng.randint(90, 720) / 360
    at_the_money = 0.4 * STRIKE * vol * math.sqrt(extension)
    return {
        "spot": rng.uniform(80, 120),
        "strike": STRIKE,
        "second_strike": rng.uniform(99, 101),
        "maturity": rng.randint(90, 720) / 360,
        "extension": extension,
        "rate": rate,
        "carry": rate,
        "vol": vol,
        "fee": rng.uniform(0.2, 0.6) * at_the_money,
    }


def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x / math.sqrt(2))


def integral(case: Case, sign: int) -> float:
    """The expected value, discounted, of the best of exercising, extending and walking away."""
    from scipy.integrate import quad  # Here, to keep it out of QuantLib's memory figure.
    from scipy.optimize import brentq

    first, second = (case["vol"] * math.sqrt(case[time]) for time in ("maturity", "extension"))
    median = case["spot"] * math.exp(case["carry"] * case["maturity"] - first**2 / 2)

    def choices(z: float) -> tuple[float, float]:
        price = median * math.exp(first * z)
        forward, strike = price * math.exp(case["carry"] * case["extension"]), case["second_strike"]
        d = math.log(forward / strike) / second + second / 2
        black = sign * (forward * normal_cdf(sign * d) - strike * normal_cdf(sign * (d - second)))
        extended = black * math.exp(-case["rate"] * case["extension"]) - case["fee"]
        return extended, max(sign * (price - STRIKE), 0)

    def gain(z: float) -> float:
        extended, exercised = choices(z)
        return extended - exercised

    kink = math.log(STRIKE / median) / first
    kinks = [kink, *(brentq(gain, kink, end) for end in (-12, 12) if gain(kink) * gain(end) < 0)]
    area: float = quad(
        lambda z: max(choices(z)) * math.exp(-z * z / 2), -12, 12, points=kinks, epsabs=1e-12
    )[0]
    return area * math.exp(-case["rate"] * case["maturity"]) / math.sqrt(2 * math.pi)


def book(inputs: Inputs) -> list[Position]:
    def position(case: Case) -> Position:
        vol = ql.BlackConstantVol(TODAY, ql.NullCalendar(), case["vol"], DAY_COUNT)
        process = ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(case["spot"])),
            flat_curve(case["rate"] - case["carry"]),
            flat_curve(case["rate"]),
            ql.BlackVolTermStructureHandle(vol),
        )
        expiry = TODAY + round(360 * case["maturity"])
        option = ql.HolderExtensibleOption(
            ql.Option.Call,
            case["fee"],
            expiry + round(360 * case["extension"]),
            case["second_strike"],
            ql.PlainVanillaPayoff(ql.Option.Call, STRIKE),
            ql.EuropeanExercise(expiry),
        )
        return option, ql.AnalyticHolderExtensibleOptionEngine(process)

    return [position(case) for case in inputs["cases"]]


def comparisons(scratch: Path) -> list[Comparison]:
    rng = random.Random(2016)
    cases = [draw(rng) for _ in range(CASES)]
    exact = {sign: [integral(case, sign) for case in cases] for sign in (CALL, PUT)}

    def error(answer: list[Any]) -> float:
        if isinstance(answer[0], dict):
            pairs = zip([outputs["value"] for outputs in answer], exact[PUT], strict=True)
        else:
            pairs = zip(answer, exact[CALL], strict=True)
        gaps = [abs(value - truth) for value, truth in pairs]
        return max(math.inf if math.isnan(gap) else gap for gap in gaps)

    return [
        Comparison(
            title="One holder-extendible option",
            inputs={"model": "extendible-put", "cases": cases, "outputs": ["value"]},
            ours=Side("tieout, the put", rust("prices"), units=CASES, repeats=25),
            peers=[Side("QuantLib, the call", quantlib(book), target=5, units=CASES, repeats=25)],
            error=error,
            accuracy=1e-4,
        )
    ]
