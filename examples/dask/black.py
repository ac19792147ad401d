"""Black's formula, standing in for a pricer that is worth a cluster.

Run as a script, it answers the protocol without one.
"""

from math import erfc, exp, log, sqrt


def normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2


def black(
    spot: float, strike: float, maturity: float, vol: float, rate: float, carry: float
) -> dict[str, float]:
    forward = spot * exp(carry * maturity)
    discount = exp(-rate * maturity)
    deviation = vol * sqrt(maturity)
    d1 = log(forward / strike) / deviation + deviation / 2
    d2 = d1 - deviation
    return {
        "call": discount * (forward * normal(d1) - strike * normal(d2)),
        "put": discount * (strike * normal(-d2) - forward * normal(-d1)),
    }


def price(model: str, inputs: dict[str, float], seed: int) -> dict[str, float]:
    """As the cluster's adapter calls it."""
    if model != "black":
        raise ValueError(f"no model is called {model}")
    return black(**inputs)


if __name__ == "__main__":
    from tieout.serve import main

    main([f"{__file__}:black"])
