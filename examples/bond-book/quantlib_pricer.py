"""Prices a fixed-rate bond on a zero curve with QuantLib."""

from math import exp
from typing import Any

import QuantLib as ql

BASIS = ql.Thirty360(ql.Thirty360.European)


def price(**given: Any) -> dict[str, Any]:
    today, issue, maturity = (
        ql.DateParser.parseISO(given[name]) for name in ("valuation", "issue", "maturity")
    )
    ql.Settings.instance().evaluationDate = today
    days, zeros = given["curve"]["days"], given["curve"]["zero"]
    curve = ql.DiscountCurve(
        [today, *(today + day for day in days)],
        [1.0, *(exp(-zero * day / 365) for day, zero in zip(days, zeros, strict=True))],
        ql.Actual365Fixed(),
    )
    schedule = ql.MakeSchedule(
        issue,
        maturity,
        ql.Period(12 // given["frequency"], ql.Months),
        calendar=ql.WeekendsOnly(),
        convention=ql.Unadjusted,
        backwards=True,
    )
    bond = ql.FixedRateBond(0, given["notional"], schedule, [given["coupon"]], BASIS, ql.Following)
    bond.setPricingEngine(ql.DiscountingBondEngine(ql.YieldTermStructureHandle(curve)))
    flows = [flow for flow in bond.cashflows() if flow.date() > today]
    return {
        "npv": bond.NPV(),
        "accrued": bond.accruedAmount(today) * given["notional"] / 100,
        "cashflows": [{"date": flow.date().ISO(), "amount": flow.amount()} for flow in flows],
    }
