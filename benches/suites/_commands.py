"""The memory that `pack`, a replay, `diff` and `power` need for one large table."""

import re
from collections.abc import Callable
from pathlib import Path

from frame import Comparison, Side, command, tieout
from suites._puts import passed


def comparisons_of(book: Path, rows: int, most_mib: int) -> list[Comparison]:
    """In this order, since the later commands read the pack of the first."""
    pack, snapshots = book.with_suffix(".zip"), ["--snapshots", str(book.with_name("missing"))]

    def comparison(
        title: str, words: list[str | Path], error: Callable[[str], float]
    ) -> Comparison:
        side = Side(f"tieout {words[0]}", command(tieout(), *words), cores=2, repeats=0)
        return Comparison(f"{title} {rows:,} rows", {}, side, [], error, 0, most_mib=most_mib)

    def lacks(pattern: str) -> Callable[[str], float]:
        return lambda report: float(re.search(pattern, report) is None)

    return [
        comparison("Pack", ["pack", book, "--out", pack, *snapshots], lambda it: rows - passed(it)),
        comparison("Replay", ["verify", pack, "--replay"], lacks(rf"{rows + 1} checks came out")),
        comparison("Compare two packs of", ["diff", pack, pack], lacks("0 checks added")),
        comparison("Measure the power of", ["power", book, "--brief"], lacks("caught")),
    ]
