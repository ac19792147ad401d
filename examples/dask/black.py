"""Black's formula, standing in for a pricer that is worth a cluster.

Run as a script, it answers the protocol without one.
"""

import json
import sys
from math import erfc, exp, log, sqrt


def normal(x: float) -> float:
    return erfc(-x / sqrt(2)) / 2


def price(model: str, inputs: dict[str, float], seed: int) -> dict[str, float]:
    if model != "black":
        raise ValueError(f"no model is called {model}")
    strike, maturity = inputs["strike"], inputs["maturity"]
    forward = inputs["spot"] * exp(inputs["carry"] * maturity)
    discount = exp(-inputs["rate"] * maturity)
    deviation = inputs["vol"] * sqrt(maturity)
    d1 = log(forward / strike) / deviation + deviation / 2
    d2 = d1 - deviation
    return {
        "call": discount * (forward * normal(d1) - strike * normal(d2)),
        "put": discount * (strike * normal(-d2) - forward * normal(-d1)),
    }


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        outputs = price(request["model"], request["inputs"], request["seed"])
        print(json.dumps({"id": request["id"], "outputs": outputs}), flush=True)
