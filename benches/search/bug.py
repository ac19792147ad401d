"""A faulty pricer and the law that it breaks, in a form that both searchers can use."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

Point = dict[str, Any]
# A list holds choices. A pair is a range, whose ends give its type.
Range = list[Any] | tuple[float, float] | tuple[int, int] | tuple[date, date]
# tieout's default for a property.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Law:
    over: dict[str, Range]
    outputs: list[str]
    # The same claim twice: for a spec, and as the room left, from the inputs and outputs.
    holds: str
    margin: Callable[[Point], float]


@dataclass(frozen=True)
class Bug:
    law: Law
    price: Callable[[Point], Point]
    # What pip installs to have it. A planted bug needs nothing.
    release: str | None = None

    def attempt(self, point: Point) -> tuple[Point, float]:
        """The protocol's answer, and the margin: NaN for a refusal or NaN."""
        try:
            outputs = self.price(point)
        except RuntimeError as refusal:
            return {"error": str(refusal)}, float("nan")
        return {"outputs": outputs}, self.law.margin(point | outputs)


def is_broken(margin: float) -> bool:
    return not margin >= -TOLERANCE
