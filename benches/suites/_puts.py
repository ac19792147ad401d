"""A large CSV file of puts with its spec, and the count of the checks that passed."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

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
    decimals = 4 if rows <= 1_000_000 else 5
    spot = 70 + random.permutation(100 * 10**decimals)[:rows] / 10**decimals
    maturity = random.integers(25, 500, rows) / 100
    vol = random.integers(100, 600, rows) / 1000
    folder.mkdir()
    np.savetxt(
        folder / "book.csv",
        np.column_stack([spot, maturity, vol, put(spot, maturity, vol)]),
        fmt=f"%.{decimals}f,%.2f,%.3f,%.6f",
        header="spot,maturity,vol,put",
        comments="",
    )
    (folder / "book.yaml").write_text(SPEC)
    return folder


def passed(report: str) -> int:
    return int(re.findall(r"(\d+) pass", report)[-1])
