"""One bug's side of the benchmark, in a process that can import its release.

`trial.py serve BUG SEED` is the pricer that tieout checks. `trial.py hypothesis BUG SEEDS` is the
peer. Each counts the prices up to the first that breaks the law, by the same test.
"""

import json
import sys
from contextlib import suppress
from datetime import date
from math import isfinite, prod
from pathlib import Path
from typing import Any

from bug import Bug, Point, Range, is_broken
from planted import CORRECT, planted
from released import RELEASED

FIRST_FIND = "first-find"
# The defaults of a property.
POINTS = {"cases": 200, "search": 800}


def bugs(seed: int) -> dict[str, Bug]:
    return planted(seed) | RELEASED | CORRECT


def budget(bug: Bug) -> int:
    """What tieout may price: the corners, the samples and the search."""
    return prod(len(values) for values in bug.law.over.values()) + sum(POINTS.values())


def serve(bug: Bug) -> None:
    def typed(name: str, value: Any) -> Any:
        kind: Any = type(bug.law.over[name][0])
        return date.fromisoformat(value) if kind is date else kind(value)

    for count, request in enumerate(map(json.loads, sys.stdin), 1):
        point = {name: typed(name, value) for name, value in request["inputs"].items()}
        answer, margin = bug.attempt(point)
        # A second process prices the counterexample again, and must not replace the count.
        if is_broken(margin) and not Path(FIRST_FIND).exists():
            Path(FIRST_FIND).write_text(str(count))
        print(json.dumps({"id": request["id"], **answer}), flush=True)


def by_hypothesis(bug: Bug, seed: int) -> int | None:
    # Imported here, so that the pricer starts quickly.
    import hypothesis
    from hypothesis import strategies

    def strategy(values: Range) -> Any:
        if isinstance(values, list):
            return strategies.sampled_from(values)
        kinds: dict[type, Any] = {
            float: strategies.floats,
            int: strategies.integers,
            date: strategies.dates,
        }
        return kinds[type(values[0])](*values)

    broken: list[bool] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=budget(bug),
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    @hypothesis.given(
        strategies.fixed_dictionaries({k: strategy(v) for k, v in bug.law.over.items()})
    )
    def law_holds(point: Point) -> None:
        _, margin = bug.attempt(point)
        broken.append(is_broken(margin))
        if isfinite(margin):
            hypothesis.target(-margin)
        assert not broken[-1]

    with suppress(AssertionError):
        law_holds()
    return broken.index(True) + 1 if any(broken) else None


if __name__ == "__main__":
    _, side, name, number = sys.argv
    if side == "serve":
        serve(bugs(int(number))[name])
    else:
        print(json.dumps([by_hypothesis(bugs(seed)[name], seed) for seed in range(int(number))]))
