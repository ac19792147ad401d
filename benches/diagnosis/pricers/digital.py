"""A cash-or-nothing call and put, from a variance and a dividend yield."""

import math


def price(
    spot: float,
    strike: float,
    cash: float,
    maturity: float,
    variance: float,
    rate: float,
    dividend: float,
) -> dict[str, float]:
    drift = (rate - dividend - variance / 2) * maturity
    d2 = (math.log(spot / strike) + drift) / math.sqrt(variance * maturity)
    chance = math.erfc(-d2 / math.sqrt(2)) / 2
    payment = cash * math.exp(-rate * maturity)
    return {"call": payment * chance, "put": payment * (1 - chance)}
