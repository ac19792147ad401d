"""Specs of ordinary size, with the right pricer's values rounded as a paper would print them."""

import itertools
import json
import random
from collections.abc import Callable
from dataclasses import dataclass

from models import Model, Values, compiled

ROWS = 12


def scattered(model: Model, chance: random.Random) -> list[Values]:
    """A validator's table: every input differs from row to row."""
    return [{name: it.draw(chance) for name, it in model.inputs.items()} for _ in range(ROWS)]


def grid(model: Model, chance: random.Random) -> list[Values]:
    """A paper's table: two inputs vary, four by three, and the rest keep their usual values."""
    base = {name: it.usual for name, it in model.inputs.items()}

    def axis(name: str, length: int) -> list[Values]:
        values = {base[name]}
        while len(values) < length:
            values.add(model.inputs[name].draw(chance))
        return [{name: value} for value in sorted(values)]

    down, across = chance.sample(list(base), 2)
    return [base | a | b for a, b in itertools.product(axis(down, 4), axis(across, ROWS // 4))]


LAYOUTS: dict[str, Callable[[Model, random.Random], list[Values]]] = {
    "scattered": scattered,
    "grid": grid,
}


@dataclass
class Spec:
    model: Model
    cases: list[Values]
    decimals: int
    # A row for each case, with a cell for each output.
    cells: list[list[str]]

    @classmethod
    def of(cls, model: Model, cases: list[Values], decimals: int) -> "Spec":
        price = compiled(model.source)
        rows = [price(**case) for case in cases]
        cells = [[f"{row[name]:.{decimals}f}" for name in model.outputs] for row in rows]
        return cls(model, cases, decimals, cells)

    def yaml(self) -> str:
        model = self.model
        roles = {name: it.role for name, it in model.inputs.items()}
        declared = {model.name: {"inputs": roles, "outputs": model.outputs}}
        lines = ["format: 1", f"model: {model.name}"]
        lines += [] if model.built_in else [f"models: {json.dumps(declared)}"]
        lines += ["tables:", "  prices:", f"    given: [{', '.join(model.inputs)}]"]
        lines += [f"    expect: [{', '.join(model.outputs)}]", "    rows:"]
        for case, cells in zip(self.cases, self.cells, strict=True):
            lines.append(f"      - [{', '.join([*map(str, case.values()), *cells])}]")
        return "\n".join(lines) + "\n"
