"""Bugs of the kinds that real pricers have, planted in an option pricer and a day count."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from math import dist, erfc, exp, log, nan, sqrt
from random import Random

from bug import Bug, Law, Point

MARKET = {
    "spot": (50.0, 200.0),
    "strike": (80.0, 125.0),
    "maturity": (0.1, 5.0),
    "rate": (-0.01, 0.1),
    "dividend": (-0.03, 0.08),
    "vol": (0.05, 0.8),
}
FIRST, LAST = date(2020, 1, 1), date(2030, 12, 31)


def legs(x: Point) -> tuple[float, float]:
    """Today's value of the asset and of the strike."""
    years = x["maturity"]
    return x["spot"] * exp(-x["dividend"] * years), x["strike"] * exp(-x["rate"] * years)


PARITY = Law(
    dict(MARKET),
    ["call", "put"],
    "abs(call - put - spot * exp(-dividend * maturity) + strike * exp(-rate * maturity)) <= 0.001",
    lambda x: 0.001 - abs(x["call"] - x["put"] - legs(x)[0] + legs(x)[1]),
)
ACTUAL_DAYS = Law(
    {"start": (FIRST, LAST), "end": (date(2031, 2, 10), date(2050, 11, 20))},
    ["days"],
    "abs(days - (end - start)) <= 0.5",
    lambda x: 0.5 - abs(x["days"] - (x["end"] - x["start"]).days),
)


def black(error: Callable[[Point], float], x: Point) -> Point:
    asset, cash = legs(x)
    deviation = x["vol"] * sqrt(x["maturity"])
    d1 = log(asset / cash) / deviation + deviation / 2
    call = (asset * erfc(-d1 / sqrt(2)) - cash * erfc((deviation - d1) / sqrt(2))) / 2
    return {"call": call, "put": call - asset + cash + error(x)}


def count(is_wrong: Callable[[date, date], bool], x: Point) -> Point:
    return {"days": (x["end"] - x["start"]).days + is_wrong(x["start"], x["end"])}


def is_month_end(day: date) -> bool:
    return (day + timedelta(1)).day == 1


def planted(seed: int) -> dict[str, Bug]:
    """The seed places each bug that has no natural place."""
    chance = Random(seed)
    banded, *peaked = chance.sample(list(MARKET), 4)
    band, *peak = (chance.uniform(0.1, 0.9) for _ in range(4))
    pillar = chance.choice([0.25, 0.5, 2, 3])
    holiday = FIRST + timedelta(chance.randrange((LAST - FIRST).days))

    def share(x: Point, name: str) -> float:
        low, high = MARKET[name]
        return float((x[name] - low) / (high - low))

    def is_holiday(day: date) -> bool:
        return (day.month, day.day) == (holiday.month, holiday.day)

    errors: dict[str, Callable[[Point], float]] = {
        "NaN at a rate of 0": lambda x: nan if x["rate"] == 0 else 0,
        "NaN where rate equals dividend": lambda x: nan if x["rate"] == x["dividend"] else 0,
        "Wrong where spot equals strike": lambda x: x["spot"] == x["strike"],
        "Wrong at one round maturity": lambda x: x["maturity"] == pillar,
        "Wrong at a negative rate with no dividend": lambda x: x["rate"] < 0 == x["dividend"],
        "Cancellation beside a rate of 0": lambda x: 1e-9 / x["rate"] if x["rate"] else 0,
        "Wrong in 0.2% of one range": lambda x: abs(share(x, banded) - band) < 0.001,
        "An error that peaks in three inputs": lambda x: (
            0.002 / (1 + dist([share(x, name) for name in peaked], peak) / 0.02)
        ),
        "Wrong at low volatility near the forward": lambda x: (
            x["vol"] < 0.1 and abs(log(legs(x)[0] / legs(x)[1])) < 0.01
        ),
    }
    days: dict[str, Callable[[date, date], bool]] = {
        "Wrong from 29 February": lambda start, _: (start.month, start.day) == (2, 29),
        "Wrong from February's end to a 31st": lambda start, end: (
            start.month == 2 and is_month_end(start) and end.day == 31
        ),
        "Wrong on an anniversary": lambda start, end: (
            (start.month, start.day) == (end.month, end.day)
        ),
        "Wrong at a month end on a Sunday": lambda _, end: is_month_end(end) and end.weekday() == 6,
        "A yearly holiday is missed": lambda start, _: is_holiday(start),
        "A holiday on a weekend is missed": lambda start, _: (
            is_holiday(start) and start.weekday() > 4
        ),
        "A one-off holiday is missed": lambda start, _: start == holiday,
    }
    return {name: Bug(PARITY, partial(black, error)) for name, error in errors.items()} | {
        name: Bug(ACTUAL_DAYS, partial(count, is_wrong)) for name, is_wrong in days.items()
    }


CORRECT = {"No bug": Bug(PARITY, partial(black, lambda _: 0))}
