"""A table of a million rows in a CSV file, checked end to end by the command.

The peer is the script that a team would write in its place: NumPy reads the file, prices it as
arrays and counts the cells in tolerance. It names no check, keeps no snapshot and writes no report.
"""

import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from frame import Comparison, Inputs, Side, command, python, tieout

ROWS = 1_000_000
RATE = 0.04
SPEC = f"""\
format: 1
title: A book of puts
source: Black (1976), priced with SciPy
model: black
inputs: {{strike: 100, rate: {RATE}, carry: 0}}
tables:
  book:
    given: [spot, maturity, vol]
    expect: [put]
    file: book.csv
"""

Column = NDArray[np.float64]


def put(spot: Column, maturity: Column, vol: Column) -> Column:
    deviation = vol * np.sqrt(maturity)
    d1 = np.log(spot / 100) / deviation + deviation / 2
    value: Column = np.exp(-RATE * maturity) * (100 * ndtr(deviation - d1) - spot * ndtr(-d1))
    return value


def write_book(folder: Path, rows: int) -> Path:
    """Distinct rows in no order, as an export of a trading book has them."""
    random = np.random.default_rng(1)
    spot = (700_000 + random.permutation(ROWS)[:rows]) / 10_000
    maturity = random.integers(25, 500, rows) / 100
    vol = random.integers(100, 600, rows) / 1000
    folder.mkdir()
    np.savetxt(
        folder / "book.csv",
        np.column_stack([spot, maturity, vol, put(spot, maturity, vol)]),
        fmt="%.4f,%.2f,%.3f,%.6f",
        header="spot,maturity,vol,put",
        comments="",
    )
    (folder / "book.yaml").write_text(SPEC)
    return folder


def check_with_numpy(inputs: Inputs) -> Callable[[], str]:
    def check() -> str:
        spot, maturity, vol, expected = np.loadtxt(inputs["file"], delimiter=",", skiprows=1).T
        return f"{np.sum(np.abs(put(spot, maturity, vol) - expected) <= 1e-6)} pass"

    return check


def checks_not_passed(report: str, besides_cells: int = 0) -> float:
    passed = int(re.findall(r"(\d+) pass", report)[-1]) - besides_cells
    return min(abs(passed - rows) for rows in (ROWS, ROWS // 10))


def comparisons(scratch: Path) -> list[Comparison]:
    whole, tenth = write_book(scratch / "whole", ROWS), write_book(scratch / "tenth", ROWS // 10)
    missing, accepted = scratch / "missing", scratch / "accepted"
    accept = [tieout(), "accept", "--reason", "A benchmark", "--snapshots", str(accepted)]
    subprocess.run([*accept, whole], check=True, stdout=subprocess.DEVNULL)

    def check(folder: Path, snapshots: Path) -> list[str]:
        return command(tieout(), "check", folder, "--snapshots", snapshots)

    return [
        Comparison(
            title="Check a CSV file of a million rows in under 1 GiB",
            inputs={"file": str(whole / "book.csv")},
            ours=Side("tieout check", check(whole, missing), cores=2),
            peers=[
                # Ten times the rows may cost twelve times as much.
                Side(
                    "a tenth of the rows, ten times",
                    check(tenth, missing),
                    target=10 / 12,
                    units=0.1,
                    cores=2,
                ),
                Side("NumPy script", python(check_with_numpy), cores=2),
            ],
            error=checks_not_passed,
            accuracy=0,
            most_seconds=5,
        ),
        Comparison(
            title="Check the same file and its drift from a snapshot in under 1 GiB",
            inputs={},
            ours=Side("tieout check", check(whole, accepted), cores=2),
            peers=[],
            error=lambda report: checks_not_passed(report, besides_cells=1),
            accuracy=0,
            most_seconds=5,
        ),
    ]
