"""Four templates' adapters, filled in with financepy."""

from collections.abc import Callable
from datetime import date
from typing import Any

from financepy.models import black_scholes_analytic as analytic
from financepy.products.bonds.bond import Bond
from financepy.utils import CalendarTypes, Date, DayCount, DayCountTypes, FrequencyTypes
from financepy.utils.global_types import OptionTypes, YTMCalcType

Outputs = dict[str, Callable[[], float]]

DAY_COUNTS = {
    "act/360": DayCountTypes.ACT_360,
    "act/365f": DayCountTypes.ACT_365F,
    "act/act-isda": DayCountTypes.ACT_ACT_ISDA,
    "30/360": DayCountTypes.THIRTY_360_BOND,
    "30e/360": DayCountTypes.THIRTY_E_360,
}


def day_of(text: str) -> Any:
    day = date.fromisoformat(text)
    return Date(day.day, day.month, day.year)


def arguments(style: str, given: dict[str, Any]) -> list[float]:
    names = "spot", "maturity", "strike", "rate", "dividend", "vol"
    kind = OptionTypes[f"{style}_{given['kind'].upper()}"]
    return [*(float(given[name]) for name in names), kind.value]


def european_option(**given: Any) -> Outputs:
    option = arguments("EUROPEAN", given)
    return {
        "value": lambda: analytic.european_value(*option),
        "delta": lambda: analytic.delta(*option),
        "gamma": lambda: analytic.gamma(*option),
        "vega": lambda: analytic.vega(*option),
        "theta": lambda: analytic.theta(*option),
        "rho": lambda: analytic.rho(*option),
    }


def american_option(**given: Any) -> Outputs:
    return {"value": lambda: analytic.baw_value(*arguments("AMERICAN", given))}


def fixed_rate_bond(
    settlement: str, maturity: str, coupon: float, frequency: int, ytm: float, face: float
) -> Outputs:
    day, end = day_of(settlement), day_of(maturity)
    issue = end.add_years(day.y - end.y - 2)
    terms = float(coupon), FrequencyTypes(frequency), DayCountTypes.ACT_ACT_ICMA
    bond = Bond(issue.eom() if end.is_eom() else issue, end, *terms, cal_type=CalendarTypes.NONE)
    quote = day, float(ytm), YTMCalcType.UK_DMO
    return {
        "dirty": lambda: bond.dirty_price_from_ytm(*quote) * face / 100,
        "clean": lambda: bond.clean_price_from_ytm(*quote) * face / 100,
        "accrued": lambda: bond.accrued_interest(day, face),
        "duration": lambda: bond.modified_duration(*quote),
        "convexity": lambda: bond.convexity_from_ytm(*quote),
        "solved_ytm": lambda: bond.yield_to_maturity(
            day, bond.clean_price_from_ytm(*quote), YTMCalcType.UK_DMO
        ),
    }


def day_count(start: str, end: str, convention: str) -> Outputs:
    fraction, days, _ = DayCount(DAY_COUNTS[convention]).year_frac(day_of(start), day_of(end))
    return {"days": lambda: days, "fraction": lambda: fraction}


MODELS: dict[str, Callable[..., Outputs]] = {
    "european-option": european_option,
    "american-option": american_option,
    "fixed-rate-bond": fixed_rate_bond,
    "day-count": day_count,
}


def price(model: str, outputs: list[str] | None, **given: Any) -> dict[str, float]:
    offered = MODELS[model](**given)
    return {name: offered[name]() for name in outputs or offered if name in offered}
