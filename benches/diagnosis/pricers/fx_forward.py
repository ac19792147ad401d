"""A contract to buy foreign currency: its forward rate and its value."""

import math


def price(
    spot: float, strike: float, notional: float, maturity: float, rate: float, foreign_rate: float
) -> dict[str, float]:
    forward = spot * math.exp((rate - foreign_rate) * maturity)
    value = notional * (forward - strike) * math.exp(-rate * maturity)
    return {"forward": forward, "value": value}
