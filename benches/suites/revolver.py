"""Revolving credit lines, each with a credit process of its own, so that no sweep is shared."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

from frame import Comparison, Inputs, Side, python, rust
from suites import _revolver_peer as peer

OUTPUTS = ("value", "cds", "fair_spread")
# Errors are in money, on a limit of 100; a spread counts as the interest on that for a year.
SCALES = (1.0, 1.0, 100.0)
RANGES = {
    "state": (5.5, 10.0),
    "sigma": (0.8, 1.2),
    "lambda0": (0.2, 0.6),
    "delta": (0.3, 0.5),
    "jump_mean": (0.8, 1.5),
    "jump_sd": (0.6, 1.0),
    "d_sen": (0.0, 5.0),
}

Prices = list[dict[str, float]]


def lines(count: int) -> list[dict[str, float]]:
    draw = random.Random(2009)
    return [
        {name: draw.uniform(*ends) for name, ends in RANGES.items()}
        | {"maturity": float(draw.randint(1, 5))}
        for _ in range(count)
    ]


def prices(price: peer.Function, cases: Prices, refine: int = 1) -> Prices:
    rows = (price(tuple(case[name] for name in peer.FIELDS), refine) for case in cases)
    return [dict(zip(OUTPUTS, row, strict=True)) for row in rows]


def scipy_banded(inputs: Inputs) -> Callable[[], Prices]:
    price = peer.with_scipy()
    return lambda: prices(price, inputs["cases"])


def numba_banded(inputs: Inputs) -> Callable[[], Prices]:
    price = peer.with_numba()
    return lambda: prices(price, inputs["cases"])


def comparisons(scratch: Path) -> list[Comparison]:
    cases = lines(100)
    truth = prices(peer.with_scipy(), cases, refine=4)

    def error(answer: Any) -> float:
        return max(
            float(scale * abs(found[name] - exact[name]))
            for found, exact in zip(answer, truth, strict=True)
            for name, scale in zip(OUTPUTS, SCALES, strict=True)
        )

    def refined(refine: int, target: float | None = None) -> Side:
        inputs = {"cases": [case | {"refine": refine} for case in cases]}
        return Side(f"tieout, refine {refine}", rust("prices"), target, inputs, units=refine**2)

    inputs = {"model": "revolver", "cases": cases, "outputs": OUTPUTS}
    return [
        Comparison(
            "100 revolvers: value, protection and fair spread",
            inputs,
            Side("tieout", rust("prices"), repeats=15),
            [
                Side("numpy and scipy, banded", python(scipy_banded), target=20),
                Side("numba, banded", python(numba_banded), target=3, repeats=15),
            ],
            error,
            accuracy=2e-4,
        ),
        Comparison(
            "At most linear cost: the same over refine squared, which is nodes times steps",
            inputs,
            refined(8),
            [refined(4, target=0.8), refined(2, target=0.8)],
            error,
            accuracy=2e-4,
        ),
    ]
