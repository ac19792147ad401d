"""The harness itself: a large spec on Black, against the same checks in pytest and Hypothesis."""

import math
import re
import sys
from pathlib import Path

from frame import Comparison, Side, command, tieout

ROWS = 5_000
CASES = 1_000
DOMAIN = {
    "spot": (50, 150),
    "strike": (50, 150),
    "maturity": (0.05, 5),
    "vol": (0.05, 0.6),
    "rate": (-0.02, 0.1),
}

# Each claim as a spec states it, and as a Python assertion with the same tolerance.
FORWARD = "(spot - strike) * exp(-rate * maturity)"
CLAIMS = {
    "parity": (f"holds: call - put ~= {FORWARD}", f"near(call - put, {FORWARD})"),
    "put_floor": (f"holds: put >= max(-{FORWARD}, 0)", f"at_most(max(-{FORWARD}, 0), put)"),
    "call_floor": (f"holds: call >= max({FORWARD}, 0)", f"at_most(max({FORWARD}, 0), call)"),
    "put_cap": (
        "holds: put <= strike * exp(-rate * maturity)",
        "at_most(put, strike * exp(-rate * maturity))",
    ),
    "scales": (
        (
            "variants: {twice: {inputs: {spot: =2 * spot, strike: =2 * strike}}}\n"
            "    holds: twice.put ~= 2 * put"
        ),
        "near(black(2 * spot, 2 * strike, maturity, vol, rate)[0], 2 * put)",
    ),
    "put_in_spot": (
        "decreasing: {put: spot}",
        "at_most(black(spot + step, strike, maturity, vol, rate)[0], put)",
    ),
    "call_in_spot": (
        "increasing: {call: spot}",
        "at_most(call, black(spot + step, strike, maturity, vol, rate)[1])",
    ),
    "put_in_strike": (
        "increasing: {put: strike}",
        "at_most(put, black(spot, strike + step, maturity, vol, rate)[0])",
    ),
    "put_in_vol": (
        "increasing: {put: vol}",
        "at_most(put, black(spot, strike, maturity, vol + step / 100, rate)[0])",
    ),
    "put_convex": (
        "convex: {put: spot}",
        (
            "at_most(2 * put, black(spot - step, strike, maturity, vol, rate)[0]"
            " + black(spot + step, strike, maturity, vol, rate)[0])"
        ),
    ),
}

PEER = """
from math import erfc, exp, log, sqrt
import pytest
from hypothesis import given, settings, strategies as st

def black(spot, strike, maturity, vol, rate):
    s = vol * sqrt(maturity)
    d = log(spot / strike) / s + s / 2
    put = (strike * erfc((d - s) / sqrt(2)) - spot * erfc(d / sqrt(2))) / 2
    return exp(-rate * maturity) * put, exp(-rate * maturity) * (put + spot - strike)

def at_most(a, b):
    return a - b <= 1e-9 * max(1, abs(a), abs(b))

def near(a, b):
    return at_most(a, b) and at_most(b, a)

@pytest.mark.parametrize("spot, vol, output, expected", {cells})
def test_cell(spot, vol, output, expected):
    assert abs(black(spot, 100, 1, vol, 0.04)[output] - expected) <= 1e-4
"""

PEER_PROPERTY = """
@settings(max_examples={cases}, derandomize=True, database=None, deadline=None)
@given({domain})
def test_{name}({arguments}):
    put, call = black(spot, strike, maturity, vol, rate)
    assert {assertion}
"""


def table() -> list[tuple[float, float, float, float]]:
    """Spot, vol, put and call, at strike 100, one year and 4%."""
    rows = []
    for index in range(ROWS):
        spot, vol = 75 + index // 50 / 2, round(0.1 + index % 50 / 100, 2)
        d = math.log(spot / 100) / vol + vol / 2
        put = (100 * math.erfc((d - vol) / math.sqrt(2)) - spot * math.erfc(d / math.sqrt(2))) / 2
        rows.append((spot, vol, math.exp(-0.04) * put, math.exp(-0.04) * (put + spot - 100)))
    return rows


def spec() -> str:
    over = ", ".join(f"{name}: {{from: {low}, to: {high}}}" for name, (low, high) in DOMAIN.items())
    lines = ["format: 1", "model: black", f"cases: {CASES}", "tables:", "  grid:"]
    lines += ["    given: [spot, vol]", "    expect: [put, call]", "    rows:"]
    lines += [f"      - [{spot}, {vol}, {put:.4f}, {call:.4f}]" for spot, vol, put, call in table()]
    lines += ["properties:"]
    lines += [f"  {name}:\n    over: {{{over}}}\n    {it[0]}" for name, it in CLAIMS.items()]
    return "\n".join(lines)


def peer() -> str:
    cells = [
        (spot, vol, output, round(price, 4))
        for spot, vol, *prices in table()
        for output, price in enumerate(prices)
    ]
    source = PEER.format(cells=cells)
    for name, (_, assertion) in CLAIMS.items():
        ranges = DOMAIN | ({"step": (0.01, 40)} if "step" in assertion else {})
        domain = ", ".join(f"{key}=st.floats{ends}" for key, ends in ranges.items())
        source += PEER_PROPERTY.format(
            cases=CASES, domain=domain, name=name, arguments=", ".join(ranges), assertion=assertion
        )
    return source


def checks_not_passed(output: str) -> float:
    """Both tools end with a count of what passed."""
    return abs(int(re.findall(r"(\d+) pass", output)[-1]) - (2 * ROWS + len(CLAIMS)))


def comparisons(scratch: Path) -> list[Comparison]:
    (scratch / "black.yaml").write_text(spec())
    (scratch / "test_black.py").write_text(peer())
    check = [tieout(), "check", str(scratch / "black.yaml"), "--snapshots", str(scratch)]
    quiet = ["-q", "-p", "no:cacheprovider", "--rootdir", str(scratch)]
    pytest = command(sys.executable, "-m", "pytest", *quiet, scratch / "test_black.py")
    return [
        Comparison(
            title="10,000 table cells and 10 properties of 1,000 cases on Black",
            inputs={},
            ours=Side("tieout", command(*check, "--jobs", "1")),
            peers=[
                Side("pytest with Hypothesis", pytest, target=100, repeats=3),
                Side("tieout without its search", command(*check, "--jobs", "1", "--effort", "0")),
            ],
            error=checks_not_passed,
            accuracy=0,
        )
    ]
