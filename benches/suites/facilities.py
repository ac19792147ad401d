"""A book of revolvers on a zero curve, from one CSV file to another, as in examples/facilities."""

import csv
import random
from pathlib import Path

from frame import Comparison, Side, command, tieout

LINES = 10_000
CURVE = ["zero_tenors=[0.25,1,2,5,10]", "zero_rates=[2%,2.5%,3.5%,5%,5.5%]"]
OUTPUTS = ["value", "fair_spread", "bond_equivalent", "bis_exposure"]


def write_lines(path: Path) -> None:
    """No two lines have the same state, so none shares a sweep."""
    draw = random.Random(2009)
    with path.open("w", newline="") as file:
        sheet = csv.writer(file)
        sheet.writerow(["facility", "limit", "maturity", "state", "spread", "standby_fee", "d_sen"])
        for index in range(LINES):
            terms = [draw.randint(1, 100) * 10**6, draw.randint(1, 5), draw.uniform(2, 10)]
            pricing = [draw.uniform(0.005, 0.06), draw.uniform(0, 0.005), draw.uniform(0, 10)]
            sheet.writerow([f"RCF-{index}", *terms, *pricing])


def comparisons(scratch: Path) -> list[Comparison]:
    lines, priced = scratch / "lines.csv", scratch / "priced.csv"
    write_lines(lines)
    outputs = [word for name in OUTPUTS for word in ("--output", name)]
    argv = command(
        tieout(), "price", "revolver", *CURVE, *outputs, "--file", lines, "--out", priced
    )

    def unpriced(_: str) -> float:
        with priced.open(newline="", encoding="utf-8-sig") as file:
            return LINES - sum(bool(row["value"]) for row in csv.DictReader(file))

    title = "10,000 revolvers on a zero curve: value, fair spread and exposure"
    return [Comparison(title, {}, Side("price --file", argv, cores=2), [], unpriced, 0, 5.0)]
