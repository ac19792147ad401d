"""A table of a million rows in a CSV file, checked end to end by the command.

The peer is the script that a team would write in its place: NumPy reads the file, prices it as
arrays and counts the cells in tolerance. It names no check, keeps no snapshot and writes no report.
"""

import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np

from frame import Comparison, Inputs, Side, command, python, tieout
from suites._commands import comparisons_of
from suites._puts import passed, put, write_book

ROWS = 1_000_000


def check_with_numpy(inputs: Inputs) -> Callable[[], str]:
    def check() -> str:
        spot, maturity, vol, expected = np.loadtxt(inputs["file"], delimiter=",", skiprows=1).T
        return f"{np.sum(np.abs(put(spot, maturity, vol) - expected) <= 1e-6)} pass"

    return check


def checks_not_passed(report: str, besides_cells: int = 0) -> float:
    return min(abs(passed(report) - besides_cells - rows) for rows in (ROWS, ROWS // 10))


def comparisons(scratch: Path) -> list[Comparison]:
    whole, tenth = write_book(scratch / "whole", ROWS), write_book(scratch / "tenth", ROWS // 10)
    missing, accepted = scratch / "missing", scratch / "accepted"
    accept = [tieout(), "accept", "--reason", "A benchmark", "--snapshots", str(accepted)]
    subprocess.run([*accept, whole], check=True, stdout=subprocess.DEVNULL)

    def check(folder: Path, snapshots: Path) -> list[str]:
        return command(tieout(), "check", folder, "--snapshots", snapshots)

    return [
        Comparison(
            title="Check a CSV file of a million rows",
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
                Side("NumPy script", python(check_with_numpy), target=1, cores=2),
            ],
            error=checks_not_passed,
            accuracy=0,
            most_seconds=5,
            most_mib=250,
        ),
        Comparison(
            title="Check the same file and its drift from a snapshot",
            inputs={},
            ours=Side("tieout check", check(whole, accepted), cores=2),
            peers=[],
            error=lambda report: checks_not_passed(report, besides_cells=1),
            accuracy=0,
            most_seconds=5,
            most_mib=1024,
        ),
        *comparisons_of(whole, ROWS, most_mib=400),
    ]
