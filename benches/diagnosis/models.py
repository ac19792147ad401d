"""The small pricers, and the ranges from which their specs draw inputs."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Values = dict[str, float]


@dataclass(frozen=True)
class Input:
    role: str
    low: float
    high: float
    decimals: int

    def draw(self, chance: random.Random) -> float:
        return round(chance.uniform(self.low, self.high), self.decimals)

    @property
    def usual(self) -> float:
        """The base case of a grid, and what a pricer that ignores the input has hard-coded."""
        return round((self.low + self.high) / 2, self.decimals)


@dataclass(frozen=True)
class Model:
    name: str
    inputs: dict[str, Input]
    outputs: tuple[str, ...]
    # The outputs that are not present values.
    undiscounted: tuple[str, ...] = ()
    built_in: bool = False

    @property
    def source(self) -> str:
        return (Path(__file__).parent / "pricers" / f"{self.name}.py").read_text()


def compiled(source: str) -> Callable[..., Values]:
    """The `price` function of a pricer's source."""
    names: dict[str, Any] = {}
    exec(source, names)  # noqa: S102 - the sources are this folder's own
    price: Callable[..., Values] = names["price"]
    return price


SPOT, STRIKE = Input("amount", 80, 124, 0), Input("amount", 85, 115, 0)
MATURITY, RATE = Input("time", 0.25, 2.75, 2), Input("rate", 0.01, 0.09, 3)
YIELD = Input("rate", 0.005, 0.055, 3)

BLACK = Model(
    "black",
    {
        "spot": SPOT,
        "strike": STRIKE,
        "maturity": MATURITY,
        "vol": Input("volatility", 0.1, 0.4, 2),
        "rate": RATE,
        "carry": YIELD,
    },
    ("call", "put"),
    built_in=True,
)
BOND = Model(
    "bond",
    {
        "face": Input("amount", 50, 150, 0),
        "coupon": Input("rate", 0.02, 0.1, 3),
        "maturity": Input("time", 1, 13, 1),
        "rate": RATE,
        "hazard": Input("rate", 0.002, 0.04, 3),
        "recovery": Input("share", 0.2, 0.6, 2),
    },
    ("dirty",),
)
FX_FORWARD = Model(
    "fx_forward",
    {
        "spot": Input("amount", 1.05, 1.45, 3),
        "strike": Input("amount", 1, 1.4, 2),
        "notional": Input("amount", 50, 150, 0),
        "maturity": MATURITY,
        "rate": RATE,
        "foreign_rate": YIELD,
    },
    ("forward", "value"),
    undiscounted=("forward",),
)
DIGITAL = Model(
    "digital",
    {
        "spot": SPOT,
        "strike": STRIKE,
        "cash": Input("amount", 5, 15, 0),
        "maturity": MATURITY,
        "variance": Input("variance", 0.02, 0.16, 3),
        "rate": RATE,
        "dividend": YIELD,
    },
    ("call", "put"),
)
CAPLET = Model(
    "caplet",
    {
        "notional": Input("amount", 500, 1500, 0),
        "forward": Input("rate", 0.025, 0.06, 4),
        "cap": Input("rate", 0.03, 0.05, 3),
        "maturity": MATURITY,
        "accrual": Input("time", 0.2, 0.8, 2),
        "vol": Input("volatility", 0.15, 0.45, 2),
        "rate": RATE,
        "hedged": Input("share", 0.5, 1, 2),
    },
    ("caplet", "floorlet"),
)
MODELS = [BLACK, BOND, FX_FORWARD, DIGITAL, CAPLET]
