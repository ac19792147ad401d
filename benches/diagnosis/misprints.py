"""The ways in which one cell is mistyped, under the names that a diagnosis gives them."""

import random
from collections.abc import Callable, Iterator
from decimal import Decimal

from spec import Spec

NEIGHBOUR = "a neighbour's value"


def places(text: str) -> list[int]:
    return [index for index, character in enumerate(text) if character.isdigit()]


def swapped(text: str) -> Iterator[str]:
    for at in places(text):
        if at + 1 in places(text):
            yield text[:at] + text[at + 1] + text[at] + text[at + 2 :]


def replaced(text: str) -> Iterator[str]:
    return (f"{text[:at]}{digit}{text[at + 1 :]}" for at in places(text) for digit in range(10))


TYPOS: dict[str, Callable[[str], Iterator[str]]] = {
    "two digits swapped": swapped,
    "its sign lost or added": lambda text: iter([f"{-Decimal(text):f}"]),
    "its point shifted": lambda text: (f"{Decimal(text).scaleb(by):f}" for by in (-2, -1, 1, 2)),
    "a digit dropped": lambda text: (text[:at] + text[at + 1 :] for at in places(text)),
    "a digit too many": lambda text: (text[: at + 1] + text[at:] for at in places(text)),
    "one digit wrong": replaced,
}
KINDS = [*TYPOS, NEIGHBOUR]


def mistype(spec: Spec, kind: str, chance: random.Random) -> None:
    row, column = chance.randrange(1, len(spec.cells)), chance.randrange(len(spec.model.outputs))
    right = spec.cells[row][column]
    typos = [spec.cells[row - 1][column]] if kind == NEIGHBOUR else TYPOS[kind](right)
    spec.cells[row][column] = chance.choice([it for it in typos if it != right] or [right])
