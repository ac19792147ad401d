"""A European call and put on a lognormal asset."""

import math


def normal(x: float) -> float:
    return math.erfc(-x / math.sqrt(2)) / 2


def price(
    spot: float, strike: float, maturity: float, vol: float, rate: float, carry: float
) -> dict[str, float]:
    forward = spot * math.exp(carry * maturity)
    discount = math.exp(-rate * maturity)
    deviation = vol * math.sqrt(maturity)
    d1 = math.log(forward / strike) / deviation + deviation / 2
    d2 = d1 - deviation
    call = discount * (forward * normal(d1) - strike * normal(d2))
    put = discount * (strike * normal(-d2) - forward * normal(-d1))
    return {"call": call, "put": put}
