"""A caplet and a floorlet on a lognormal forward rate, of which a share is hedged."""

import math


def normal(x: float) -> float:
    return (1 + math.erf(x / math.sqrt(2))) / 2


def price(
    notional: float,
    forward: float,
    cap: float,
    maturity: float,
    accrual: float,
    vol: float,
    rate: float,
    hedged: float,
) -> dict[str, float]:
    spread = vol * math.sqrt(maturity)
    d1 = math.log(forward / cap) / spread + spread / 2
    annuity = hedged * notional * accrual * math.exp(-rate * (maturity + accrual))
    caplet = annuity * (forward * normal(d1) - cap * normal(d1 - spread))
    return {"caplet": caplet, "floorlet": caplet - annuity * (forward - cap)}
