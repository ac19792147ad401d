"""Every command on a table at the limit of ten million rows. It takes several minutes."""

from pathlib import Path

from frame import Comparison, Side, command, tieout
from suites._commands import comparisons_of
from suites._puts import passed, write_book

ROWS = 10_000_000
MOST_MIB = 4096


def comparisons(scratch: Path) -> list[Comparison]:
    book = write_book(scratch / "book", ROWS)
    check = command(tieout(), "check", book, "--snapshots", scratch / "missing")
    return [
        Comparison(
            title=f"Check {ROWS:,} rows",
            inputs={},
            ours=Side("tieout check", check, cores=2, repeats=0),
            peers=[],
            error=lambda report: ROWS - passed(report),
            accuracy=0,
            most_mib=MOST_MIB,
        ),
        *comparisons_of(book, ROWS, MOST_MIB),
    ]
