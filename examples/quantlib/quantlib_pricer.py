"""QuantLib's analytic engines, at their default settings, as one function for `tieout.serve`."""

from collections.abc import Callable
from fractions import Fraction
from math import isclose, sqrt
from typing import Any

import QuantLib as ql

Inputs = dict[str, Any]
# An instrument and the engine that prices it.
Position = tuple[Any, Any]

TODAY = ql.Date(1, 1, 2025)
DAY_COUNT = ql.Actual360()
# QuantLib's dates end in 2199.
MOST_DAYS = 36_000

SIDES = {"call": ql.Option.Call, "put": ql.Option.Put, "value": ql.Option.Put}
BARRIERS = {
    "up-and-out": ql.Barrier.UpOut,
    "up-and-in": ql.Barrier.UpIn,
    "down-and-out": ql.Barrier.DownOut,
    "down-and-in": ql.Barrier.DownIn,
}


class Clock:
    """Dates for two times in years, exactly.

    QuantLib expires on whole days. A price does not depend on the unit of time, so the expiries
    move to nearby days in the same ratio, and each rate a year is multiplied by `scale` to match.
    `scale` is 1 where the times are whole days already.
    """

    def __init__(self, first: float, last: float) -> None:
        if not 0 < first <= last:
            raise ValueError("QuantLib takes an option that expires today for expired")
        ratio = Fraction(first / last).limit_denominator(MOST_DAYS)
        if not isclose(ratio, first / last, rel_tol=1e-14):
            raise ValueError(f"no two dates are in the ratio of {first} to {last} years")
        multiple = max(1, round(last * 360 / ratio.denominator))
        self.first = TODAY + multiple * ratio.numerator
        self.last = TODAY + multiple * ratio.denominator
        self.scale = last / DAY_COUNT.yearFraction(TODAY, self.last)

    def curve(self, rate: float) -> Any:
        return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate * self.scale, DAY_COUNT))

    def lognormal(self, given: Inputs) -> Any:
        vol = ql.BlackConstantVol(
            TODAY, ql.NullCalendar(), given["vol"] * sqrt(self.scale), DAY_COUNT
        )
        return ql.BlackScholesMertonProcess(
            ql.makeQuoteHandle(given["spot"]),
            self.curve(given["rate"] - given["carry"]),
            self.curve(given["rate"]),
            ql.BlackVolTermStructureHandle(vol),
        )


def black(given: Inputs, payoff: Any) -> Position:
    clock = Clock(given["maturity"], given["maturity"])
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(clock.first))
    return option, ql.AnalyticEuropeanEngine(clock.lognormal(given))


def heston(given: Inputs, payoff: Any) -> Position:
    clock = Clock(given["maturity"], given["maturity"])
    process = ql.HestonProcess(
        clock.curve(given["rate"]),
        clock.curve(given["dividend"]),
        ql.makeQuoteHandle(given["spot"]),
        *(given[name] * clock.scale for name in ("v0", "kappa", "theta", "xi")),
        given["rho"],
    )
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(clock.first))
    return option, ql.AnalyticHestonEngine(ql.HestonModel(process))


def barrier_option(given: Inputs, payoff: Any) -> Position:
    clock = Clock(given["maturity"], given["maturity"])
    barrier = BARRIERS[given["kind"]], given["barrier"], given["rebate"]
    option = ql.BarrierOption(*barrier, payoff, ql.EuropeanExercise(clock.first))
    return option, ql.AnalyticBarrierEngine(clock.lognormal(given))


def extendible_put(given: Inputs, payoff: Any) -> Position:
    clock = Clock(given["maturity"], given["maturity"] + given["extension"])
    extension = given["fee"], clock.last, given["second_strike"]
    exercise = ql.EuropeanExercise(clock.first)
    option = ql.HolderExtensibleOption(ql.Option.Put, *extension, payoff, exercise)
    return option, ql.AnalyticHolderExtensibleOptionEngine(clock.lognormal(given))


MODELS: dict[str, Callable[[Inputs, Any], Position]] = {
    "black": black,
    "heston": heston,
    "barrier-option": barrier_option,
    "extendible-put": extendible_put,
}


def price(model: str, given: Inputs, output: str) -> float:
    payoff = ql.PlainVanillaPayoff(SIDES[output], given["strike"])
    option, engine = MODELS[model](given, payoff)
    option.setPricingEngine(engine)
    return float(option.NPV())


def answer(model: str, outputs: list[str] | None, **given: Any) -> dict[str, float]:
    ql.Settings.instance().evaluationDate = TODAY
    wanted = outputs or (["value"] if model == "extendible-put" else ["call", "put"])
    return {name: price(model, given, name) for name in wanted}
