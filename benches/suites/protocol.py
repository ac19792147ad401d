"""The cost of the JSON Lines protocol: requests through a trivial compiled child."""

import json
import subprocess
from collections.abc import Callable
from pathlib import Path

from frame import Comparison, Inputs, Side, python, rust

REQUESTS = 200_000
BASE = {"strike": 100, "maturity": 0.5, "vol": 0.03, "rate": 0.04, "carry": 0.01}


def pipeline(inputs: Inputs) -> Callable[[], float]:
    """The quickest plain Python: write all the requests while reading all the answers."""
    requests = [
        {"id": n, "model": "black", "inputs": BASE | {"spot": n / 8}, "seed": 0, "outputs": ["put"]}
        for n in range(inputs["requests"])
    ]

    def work() -> float:
        lines = "\n".join(map(json.dumps, requests))
        answers = subprocess.check_output(inputs["child"], input=lines, text=True)
        return float(sum(json.loads(line)["outputs"]["put"] for line in answers.splitlines()))

    return work


def comparisons(scratch: Path) -> list[Comparison]:
    # The child answers half the spot, and sixteenths add up exactly.
    total = REQUESTS * (REQUESTS - 1) / 32
    return [
        Comparison(
            title="One request of 200,000 through a child process",
            inputs={"requests": REQUESTS, "child": rust("protocol-child")},
            ours=Side("tieout", rust("protocol"), units=REQUESTS, cores=2),
            peers=[Side("Python, subprocess and json", python(pipeline), units=REQUESTS, cores=2)],
            error=lambda answer: abs(answer - total),
            accuracy=0,
            most_seconds=10e-6,
        )
    ]
