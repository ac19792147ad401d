"""Bugs in releases of QuantLib. The library is imported late, since each bug has its own release."""

from datetime import date
from functools import partial
from importlib import import_module
from typing import Any

from bug import Bug, Law, Point, Range


def library() -> tuple[Any, Any]:
    """QuantLib, and its evaluation date."""
    ql = import_module("QuantLib")
    today = ql.Settings.instance().evaluationDate = ql.Date(3, 3, 2025)
    return ql, today


def day_of(day: date) -> Any:
    return import_module("QuantLib").Date(day.day, day.month, day.year)


def lognormal(x: Point) -> Any:
    ql, today = library()
    year = ql.Actual365Fixed()
    curves = (ql.FlatForward(today, x[name], year) for name in ("dividend", "rate"))
    return ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(x["spot"])),
        *map(ql.YieldTermStructureHandle, curves),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), x["vol"], year)
        ),
    )


def american(engine: str, side: int, x: Point) -> Point:
    if x["rate"] < 0 < x["dividend"]:
        # The engines refuse this on purpose, which is not the bug. Spot is an upper bound.
        return {"value": x["spot"]}
    ql, today = library()
    payoff = ql.PlainVanillaPayoff(side, 100)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(today, today + x["days"]))
    option.setPricingEngine(getattr(ql, engine)(lognormal(x)))
    return {"value": option.NPV()}


def knock_out(x: Point) -> Point:
    ql, today = library()
    terms = ql.PlainVanillaPayoff(ql.Option.Put, 100), ql.EuropeanExercise(today + x["days"])
    option = ql.BarrierOption(ql.Barrier.UpOut, 130, 5, *terms)
    option.setPricingEngine(ql.AnalyticBarrierEngine(lognormal(x)))
    return {"value": option.NPV()}


def flat_curve(x: Point) -> Point:
    ql, _ = library()
    start, count = day_of(x["start"]), ql.SimpleDayCounter()
    curve = ql.ZeroCurve([start, start + 15_000], [x["rate"]] * 2, count)
    return {"zero": curve.zeroRate(start + x["days"], count, ql.Continuous).rate()}


def overnight_swap(x: Point) -> Point:
    ql, _ = library()
    today = ql.Settings.instance().evaluationDate = day_of(x["today"])
    swap = ql.MakeOIS(ql.Period(x["days"], ql.Days), ql.Sofr(), 0.03, settlementDays=0)
    return {"term": swap.maturityDate() - today}


DATES = (date(2021, 1, 1), date(2029, 12, 1))
MARKET: dict[str, Range] = {
    "spot": (40.0, 125.0),
    "days": (10, 1500),
    "rate": (-0.02, 0.12),
    "dividend": (0.0, 0.1),
    "vol": (0.1, 0.8),
}


def above_payoff(side: int, **ranges: Range) -> Law:
    return Law(
        MARKET | ranges,
        ["value"],
        f"value >= {side} * (spot - 100) - 0.01",
        lambda x: x["value"] - side * (x["spot"] - 100) + 0.01,
    )


BAW, JU = "BaroneAdesiWhaleyApproximationEngine", "JuQuadraticApproximationEngine"
RELEASED = {
    # https://github.com/lballabio/QuantLib/pull/2728
    "An American call is below its payoff": Bug(
        above_payoff(1, spot=(40.0, 250.0)), partial(american, BAW, 1), "QuantLib==1.43"
    ),
    # https://github.com/lballabio/QuantLib/issues/2737
    "Ju's call is NaN at a rate of 0": Bug(
        above_payoff(1, dividend=(0.01, 0.1)), partial(american, JU, 1), "QuantLib==1.43"
    ),
    # https://github.com/lballabio/QuantLib/issues/2749
    "An American put is refused at low volatility": Bug(
        above_payoff(-1, rate=(0.01, 0.12), vol=(0.001, 0.8)),
        partial(american, BAW, -1),
        "QuantLib==1.43",
    ),
    # examples/quantlib/failing/unanswered.yaml
    "A barrier's rebate is NaN at a negative rate": Bug(
        Law(
            MARKET | {"dividend": (-0.03, 0.1)},
            ["value"],
            "value >= -0.01",
            lambda x: x["value"] + 0.01,
        ),
        knock_out,
        "QuantLib==1.44",
    ),
    # https://github.com/lballabio/QuantLib-SWIG/issues/585
    "A flat curve's rate is 0 from a 30th to a 31st": Bug(
        Law(
            {"start": DATES, "days": (1, 7300), "rate": (-0.02, 0.12)},
            ["zero"],
            "abs(zero - rate) <= 1e-6",
            lambda x: 1e-6 - abs(x["zero"] - x["rate"]),
        ),
        flat_curve,
        "QuantLib==1.31",
    ),
    # https://github.com/lballabio/QuantLib/issues/2147
    "A swap from a month's end runs months too long": Bug(
        Law(
            {"today": DATES, "days": (7, 360)},
            ["term"],
            "abs(term - days) <= 35",
            lambda x: 35 - abs(x["term"] - x["days"]),
        ),
        overnight_swap,
        "QuantLib==1.31",
    ),
}
