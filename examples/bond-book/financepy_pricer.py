"""Prices a fixed-rate bond on a zero curve with financepy."""

from math import exp
from typing import Any

from financepy.market.curves.discount_curve import DiscountCurve
from financepy.products.bonds.bond import Bond, CouponType
from financepy.utils import Date, DayCountTypes, FrequencyTypes


def price(**given: Any) -> dict[str, Any]:
    today, issue, maturity = (
        Date.from_string(given[name], "%Y-%m-%d") for name in ("valuation", "issue", "maturity")
    )
    days, zeros = given["curve"]["days"], given["curve"]["zero"]
    curve = DiscountCurve(
        today,
        [today.add_days(day) for day in days],
        [exp(-zero * day / 365) for day, zero in zip(days, zeros, strict=True)],
    )
    bond = Bond(
        issue,
        maturity,
        float(given["coupon"]),
        FrequencyTypes(given["frequency"]),
        DayCountTypes.THIRTY_E_360,
        cpn_type=CouponType.ACCRUED,
    )
    notional = given["notional"]
    coupons = zip(bond.payment_dts, bond.flow_amounts, strict=True)
    flows = [(day, amount) for day, amount in [*coupons, (bond.payment_dts[-1], 1)] if day > today]
    return {
        "npv": bond.dirty_price_from_discount_curve(today, curve) * notional / 100,
        "accrued": bond.accrued_interest(today, notional),
        "cashflows": [
            {"date": f"{day.y}-{day.m:02}-{day.d:02}", "amount": amount * notional}
            for day, amount in flows
        ],
    }
