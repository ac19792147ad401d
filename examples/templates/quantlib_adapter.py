"""Five templates' adapters, filled in with QuantLib.

Each function returns its outputs uncomputed, so that a request pays only for those it names.
"""

from collections.abc import Callable
from functools import lru_cache
from math import exp, sqrt
from typing import Any

import QuantLib as ql

Outputs = dict[str, Callable[[], float]]

TODAY = ql.Date(1, 1, 2020)
ql.Settings.instance().evaluationDate = TODAY
SIDES = {"call": ql.Option.Call, "put": ql.Option.Put}
ICMA = ql.ActualActual(ql.ActualActual.ISMA)
DAY_COUNTS = {
    "act/360": ql.Actual360(),
    "act/365f": ql.Actual365Fixed(),
    "act/act-isda": ql.ActualActual(ql.ActualActual.ISDA),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30e/360": ql.Thirty360(ql.Thirty360.European),
}


def european_option(
    spot: float, strike: float, maturity: float, rate: float, dividend: float, vol: float, kind: str
) -> Outputs:
    payoff = ql.PlainVanillaPayoff(SIDES[kind], strike)
    forward = spot * exp((rate - dividend) * maturity)
    black = ql.BlackCalculator(payoff, forward, vol * sqrt(maturity), exp(-rate * maturity))
    return {
        "value": black.value,
        "delta": lambda: black.delta(spot),
        "gamma": lambda: black.gamma(spot),
        "vega": lambda: black.vega(maturity),
        "theta": lambda: black.theta(spot, maturity),
        "rho": lambda: black.rho(maturity),
    }


SPOT, RATE, DIVIDEND, VOL = (ql.SimpleQuote(1.0) for _ in range(4))
YEAR = DAY_COUNTS["act/365f"]
PROCESS = ql.BlackScholesMertonProcess(
    ql.QuoteHandle(SPOT),
    ql.YieldTermStructureHandle(ql.FlatForward(TODAY, ql.QuoteHandle(DIVIDEND), YEAR)),
    ql.YieldTermStructureHandle(ql.FlatForward(TODAY, ql.QuoteHandle(RATE), YEAR)),
    ql.BlackVolTermStructureHandle(
        ql.BlackConstantVol(TODAY, ql.NullCalendar(), ql.QuoteHandle(VOL), YEAR)
    ),
)
AMERICAN_ENGINES = {
    "fixed-point": ql.QdFpAmericanEngine(PROCESS, ql.QdFpAmericanEngine.accurateScheme()),
    "ju": ql.JuQuadraticApproximationEngine(PROCESS),
}


def american_option(
    spot: float,
    strike: float,
    maturity: float,
    rate: float,
    dividend: float,
    vol: float,
    kind: str,
    engine: str = "fixed-point",
) -> Outputs:
    # QuantLib expires on whole days, so the option runs for a year, with rates scaled to match.
    RATE.setValue(rate * maturity)
    DIVIDEND.setValue(dividend * maturity)
    VOL.setValue(vol * sqrt(maturity))
    payoff = ql.PlainVanillaPayoff(SIDES[kind], strike)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + 365))
    option.setPricingEngine(AMERICAN_ENGINES[engine])

    def at(price: float) -> float:
        SPOT.setValue(price)
        return float(option.NPV())

    step = spot / 2000
    return {
        "value": lambda: at(spot),
        "delta": lambda: (at(spot + step) - at(spot - step)) / (2 * step),
        "gamma": lambda: (at(spot + step) - 2 * at(spot) + at(spot - step)) / step**2,
    }


@lru_cache(maxsize=64)
def bond_of(first_year: int, maturity: str, coupon: float, frequency: int) -> Any:
    """Issued early enough that any stub is paid before `first_year`."""
    issue, end = ql.Date(1, 1, first_year - 2), ql.DateParser.parseISO(maturity)
    rules = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward
    schedule = ql.Schedule(issue, end, ql.Period(frequency), *rules, ql.Date.isEndOfMonth(end))
    return ql.FixedRateBond(0, 100, schedule, [coupon], ICMA, ql.Unadjusted)


def fixed_rate_bond(
    settlement: str, maturity: str, coupon: float, frequency: int, ytm: float, face: float
) -> Outputs:
    day = ql.DateParser.parseISO(settlement)
    bond = bond_of(day.year(), maturity, coupon, frequency)
    basis = ICMA, ql.Compounded, frequency
    rate = ql.InterestRate(ytm, *basis)

    def solved_ytm() -> float:
        quote = ql.BondPrice(bond.cleanPrice(ytm, *basis, day), ql.BondPrice.Clean)
        return float(bond.bondYield(quote, *basis, day, 1e-10))

    return {
        "dirty": lambda: bond.dirtyPrice(ytm, *basis, day) * face / 100,
        "clean": lambda: bond.cleanPrice(ytm, *basis, day) * face / 100,
        "accrued": lambda: bond.accruedAmount(day) * face / 100,
        "duration": lambda: ql.BondFunctions.duration(bond, rate, ql.Duration.Modified, day),
        "convexity": lambda: ql.BondFunctions.convexity(bond, rate, day),
        "solved_ytm": solved_ytm,
    }


def discount_curve(tenors: list[float], rates: list[float], time: float) -> Outputs:
    days = [0, *(round(tenor * 360) for tenor in tenors)]
    curve = ql.ZeroCurve([TODAY + day for day in days], [rates[0], *rates], DAY_COUNTS["act/360"])
    curve.enableExtrapolation()
    return {
        "discount": lambda: curve.discount(float(time)),
        "zero": lambda: curve.zeroRate(float(time), ql.Continuous).rate(),
        "forward": lambda: curve.forwardRate(float(time), float(time), ql.Continuous).rate(),
    }


def day_count(start: str, end: str, convention: str) -> Outputs:
    dates = ql.DateParser.parseISO(start), ql.DateParser.parseISO(end)
    return {
        "days": lambda: DAY_COUNTS[convention].dayCount(*dates),
        "fraction": lambda: DAY_COUNTS[convention].yearFraction(*dates),
    }


MODELS: dict[str, Callable[..., Outputs]] = {
    "european-option": european_option,
    "american-option": american_option,
    "fixed-rate-bond": fixed_rate_bond,
    "discount-curve": discount_curve,
    "day-count": day_count,
}


def price(model: str, outputs: list[str] | None, **given: Any) -> dict[str, float]:
    offered = MODELS[model](**given)
    return {name: offered[name]() for name in outputs or offered if name in offered}
