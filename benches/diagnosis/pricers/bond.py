"""A bond with half-yearly coupons that may default, with recovery at the end of the period."""

import math


def price(
    face: float, coupon: float, maturity: float, rate: float, hazard: float, recovery: float
) -> dict[str, float]:
    payments = math.ceil(2 * maturity - 1e-9)
    dirty = 0.0
    for remaining in range(payments):
        end = maturity - remaining / 2
        start = max(end - 0.5, 0)
        discount = math.exp(-rate * end)
        survival = math.exp(-hazard * end)
        defaulted = math.exp(-hazard * start) - survival
        dirty += face * discount * (coupon / 2 * survival + recovery * defaulted)
    dirty += face * math.exp(-(rate + hazard) * maturity)
    return {"dirty": dirty}
