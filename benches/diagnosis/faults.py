"""Faults that the catalogue lacks. A diagnosis should be sure of nothing that is untrue of them."""

import random
from collections.abc import Iterator

from models import BLACK, BOND, CAPLET, DIGITAL, FX_FORWARD, MODELS, Model
from plants import IGNORED, SINGLE, Label, Plant, catalogue, label

PAIRS_PER_MODEL = 4

NORMAL = "math.erfc(-x / math.sqrt(2)) / 2"
GROWTH = "math.exp((rate - foreign_rate) * maturity)"
DISCOUNT = "math.exp(-rate * maturity)"
SIMPLE = "(1 + rate * maturity) ** -1"


def fault(model: Model, title: str, old: str, new: str, *true: Label) -> Plant:
    if model.source.count(old) != 1:
        raise ValueError(f"{model.name} does not hold `{old}` exactly once")
    return Plant(model, title, lambda source: source.replace(old, new), true)


FAULTS = [
    fault(BLACK, "d2 with the wrong sign", "d1 - deviation", "d1 + deviation"),
    fault(BLACK, "d2 without the root of time", "d1 - deviation", "d1 - vol"),
    fault(BLACK, "no half variance", " + deviation / 2", ""),
    fault(BLACK, "whole variance in d1", "+ deviation / 2", "+ deviation"),
    fault(BLACK, "time for its root", "math.sqrt(maturity)", "maturity"),
    fault(BLACK, "spot for forward in d1", "log(forward / strike)", "log(spot / strike)"),
    fault(BLACK, "base-10 logarithm", "math.log(", "math.log10("),
    fault(BLACK, "logistic for normal", NORMAL, "1 / (1 + math.exp(-1.702 * x))"),
    fault(BLACK, "normal from a four-digit table", NORMAL, f"round({NORMAL}, 4)"),
    fault(BLACK, "volatility clamped", "= vol *", "= min(vol, 0.22) *"),
    fault(BLACK, "simple interest", DISCOUNT, SIMPLE),
    fault(BLACK, "one day too many", "    forward =", "    maturity += 1 / 365\n    forward ="),
    fault(BLACK, "put with N(d1)", "normal(-d1)", "normal(d1)"),
    fault(BLACK, "call and put exchanged", '"call": call, "put": put', '"call": put, "put": call'),
    fault(BLACK, "put rounded to cents", '"put": put', '"put": round(put, 2)'),
    fault(BOND, "last coupon dropped", "range(payments)", "range(1, payments)"),
    fault(BOND, "first coupon dropped", "range(payments)", "range(payments - 1)"),
    fault(BOND, "periods rounded down", "math.ceil(2 * maturity - 1e-9)", "int(2 * maturity)"),
    fault(BOND, "a year's coupon each half year", "coupon / 2", "coupon"),
    fault(BOND, "coupons paid after default", "coupon / 2 * survival", "coupon / 2"),
    fault(BOND, "principal safe from default", "-(rate + hazard)", "-rate"),
    fault(BOND, "loss for recovery", "recovery * defaulted", "(1 - recovery) * defaulted"),
    fault(BOND, "discounted from the period's start", "-rate * end", "-rate * start"),
    fault(BOND, "coupons not discounted", "face * discount", "face"),
    fault(BOND, "first period starts before today", "max(end - 0.5, 0)", "end - 0.5"),
    fault(FX_FORWARD, "linear growth", GROWTH, "(1 + (rate - foreign_rate) * maturity)"),
    fault(FX_FORWARD, "discounted at the foreign rate", "(-rate *", "(-foreign_rate *"),
    fault(FX_FORWARD, "simple interest", DISCOUNT, SIMPLE),
    fault(FX_FORWARD, "quote inverted", "= spot *", "= 1 / spot *"),
    fault(
        FX_FORWARD, "forward rounded to pips", "(forward - strike)", "(round(forward, 4) - strike)"
    ),
    fault(FX_FORWARD, "value floored at zero", "(forward - strike)", "max(forward - strike, 0)"),
    fault(DIGITAL, "d1 for d2", "- variance / 2", "+ variance / 2"),
    fault(DIGITAL, "no half variance", " - variance / 2", ""),
    fault(DIGITAL, "variance not scaled by time", "variance * maturity", "variance"),
    fault(DIGITAL, "erf without the root of two", "-d2 / math.sqrt(2)", "-d2"),
    fault(DIGITAL, "d2 clamped", "-d2 /", "-max(min(d2, 0.5), -0.5) /"),
    fault(DIGITAL, "discounted at rate less dividend", "(-rate *", "(-(rate - dividend) *"),
    fault(DIGITAL, "asset for cash", "= cash *", "= spot *", label(IGNORED, "cash")),
    fault(CAPLET, "discounted from the fixing", "(maturity + accrual)", "maturity"),
    fault(CAPLET, "volatility until payment", "sqrt(maturity)", "sqrt(maturity + accrual)"),
    fault(CAPLET, "discounted at the forward", "-rate *", "-forward *", label(IGNORED, "rate")),
    fault(CAPLET, "parity the wrong way round", "caplet - annuity", "caplet + annuity"),
    fault(CAPLET, "the unhedged share", "= hedged *", "= (1 - hedged) *"),
    fault(CAPLET, "moneyness inverted", "forward / cap", "cap / forward"),
]


def both(first: Plant, second: Plant) -> Plant:
    return Plant(
        first.model,
        f"{first.title}, and {second.title}",
        lambda source: second.edit(first.edit(source)),
        first.labels + second.labels,
        first.factor or second.factor,
    )


def outside(chance: random.Random) -> Iterator[Plant]:
    yield from FAULTS
    for model in MODELS:
        plants = [plant for plant in catalogue(model) if plant.labels != (label(SINGLE),)]
        for _ in range(PAIRS_PER_MODEL):
            first = chance.choice(plants)
            # Two mistakes in one input or output may add up to a third, or cancel.
            others = [it for it in plants if not it.labels[0][1] & first.labels[0][1]]
            kind = first.labels[0][0]
            yield both(first, chance.choice([it for it in others if it.labels[0][0] != kind]))
