"""The two models under test: a desk's market risk, and the conversion factor of a credit line."""

from statistics import NormalDist


def desk(delta: float, gamma: float, daily_vol: float, move: float) -> dict[str, float]:
    """The P&L that the sensitivities predict for a move, and the one-day VaR at 99%."""
    worst = NormalDist().inv_cdf(0.99) * daily_vol
    return {
        "predicted": delta * move + gamma * move**2 / 2,
        "var": abs(delta) * worst - gamma * worst**2 / 2,
    }


def credit_line(limit: float, drawn: float) -> dict[str, float]:
    """The share of the undrawn amount that a borrower draws in the year before default."""
    return {"ccf": 0.65 - 0.3 * drawn / limit}


def price(model: str, **given: float) -> dict[str, float]:
    return desk(**given) if model == "desk" else credit_line(**given)
