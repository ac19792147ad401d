"""Books: two systems' results joined and compared, a curve that rows share, and many findings.

The peer of the join is the pandas script that a team would write in its place. It trusts the ids,
names no check and keeps no evidence.
"""

import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from frame import Comparison, Inputs, Side, command, python, rust, tieout
from suites._puts import passed

TRADES = 1_000_000
OUTPUTS = ["npv", "delta", "vega"]
JOIN = """\
format: 1
model: swap
models: {swap: {inputs: {trade: text}, outputs: [npv, delta, vega]}}
tables:
  book:
    file: book.csv
    key: trade
    given: [trade]
    variants: {other: {pricer: other}}
    tolerance: {abs: 0.01}
    holds: {npv: npv ~= other.npv, delta: delta ~= other.delta, vega: vega ~= other.vega}
"""
PILLARS = 500
SHARED = """\
format: 1
model: toy
models: {toy: {inputs: [spot, curve], outputs: [put]}}
"""
TABLE = "tables: {book: {file: book.csv, given: [spot], expect: [put]}}\n"
BOOK = """\
data: {usd: {file: usd.csv}}
inputs: {curve: =usd}
tables:
  book: {file: book.csv, key: trade, given: [spot], holds: {half: 2 * put ~= spot}}
"""


def project(folder: Path, spec: str, **columns: object) -> Path:
    folder.mkdir()
    pd.DataFrame(columns).to_csv(folder / "book.csv", index=False, float_format="%.4f")
    (folder / "book.yaml").write_text(spec)
    return folder


def check(folder: Path, *flags: str | Path) -> list[str]:
    return command(tieout(), "check", folder / "book.yaml", "--snapshots", folder / "none", *flags)


def join_with_pandas(inputs: Inputs) -> Callable[[], str]:
    def join() -> str:
        ours, theirs = (pd.read_csv(inputs[side]) for side in ("ours", "theirs"))
        both = ours.merge(theirs, on="id", validate="one_to_one")
        agree = sum((abs(both[f"{it}_x"] - both[f"{it}_y"]) <= 0.01).sum() for it in OUTPUTS)
        return f"{agree} pass"

    return join


def join(scratch: Path) -> Comparison:
    folder = project(scratch / "join", JOIN, trade=[f"T{n:07}" for n in range(TRADES)])
    export = [tieout(), "cases", str(folder / "book.yaml"), "--out", str(folder / "cases.csv")]
    subprocess.run(export, check=True, stdout=subprocess.DEVNULL)
    random = np.random.default_rng(1)
    ours = pd.read_csv(folder / "cases.csv", usecols=["id"])
    ours[OUTPUTS] = random.normal(0, 1e5, (TRADES, len(OUTPUTS)))
    theirs = ours.sample(frac=1, random_state=1)
    theirs[OUTPUTS] += random.uniform(-0.004, 0.004, (TRADES, len(OUTPUTS)))
    files = {"ours": str(folder / "ours.csv"), "theirs": str(folder / "theirs.csv")}
    for frame, file in zip((ours, theirs), files.values(), strict=True):
        frame.to_csv(file, index=False, float_format="%.4f")
    results = ["--results", files["ours"], "--results", f"other={files['theirs']}"]
    return Comparison(
        title="Join two results files of a million trades, and compare three outputs",
        inputs=files,
        ours=Side("tieout check", check(folder, *results), cores=2, repeats=1),
        peers=[Side("pandas", python(join_with_pandas), target=2, cores=2, repeats=1)],
        error=lambda report: TRADES * len(OUTPUTS) - passed(report),
        accuracy=0,
    )


def shared(scratch: Path, title: str, rows: int, spec: str, most_mib: int) -> Comparison:
    spot = np.arange(1, rows + 1) / 8
    columns = {"trade": [f"T{n}" for n in range(rows)], "spot": spot, "put": spot / 2}
    folder = project(scratch / f"shared-{rows}", SHARED + spec, **columns)
    pd.DataFrame({"zero": np.linspace(0.01, 0.05, PILLARS)}).to_csv(folder / "usd.csv", index=False)
    pricer = " ".join(rust("protocol-child"))
    return Comparison(
        title=title,
        inputs={},
        ours=Side("tieout check", check(folder, "--pricer", pricer), cores=2, repeats=0),
        peers=[],
        error=lambda report: rows - passed(report),
        accuracy=0,
        most_mib=most_mib,
    )


def findings(scratch: Path) -> Comparison:
    """Each glob waives one row in fifty, whose put is printed as 1 too high."""

    def side(name: str, rows: int, target: float | None = None) -> Side:
        spot, is_waived = np.arange(1, rows + 1), np.arange(rows) % 50 == 0
        waiver = "kind: waiver, owner: desk, expires: 2999-01-01, up_to: 2, reason: Known."
        waivers = [f"  F{n}: {{{waiver}, checks: ['book/*spot={n}/*']}}\n" for n in spot[is_waived]]
        spec = "format: 1\nmodel: black\ninputs: {strike: 1e6, vol: 0, rate: 0}\n" + TABLE
        spec += "findings:\n" + "".join(waivers)
        folder = project(scratch / f"globs-{rows}", spec, spot=spot, put=1e6 - spot + is_waived)
        return Side(name, check(folder), target=target, units=rows / 200_000, cores=2)

    return Comparison(
        title="Check 200,000 rows under 4,000 findings with globs",
        inputs={},
        ours=side("tieout check", 200_000),
        peers=[side("a tenth of both, ten times", 20_000, target=10 / 12)],
        error=lambda report: min(abs(passed(report) - it) for it in (196_000, 19_600)),
        accuracy=0,
    )


def comparisons(scratch: Path) -> list[Comparison]:
    listed = f"inputs: {{curve: {np.linspace(0.01, 0.05, PILLARS).tolist()}}}\n{TABLE}"
    return [
        shared(scratch, "Check 20,000 rows that share a list of 500", 20_000, listed, 80),
        shared(scratch, "Check 100,000 trades that share a curve of 500", 100_000, BOOK, 200),
        findings(scratch),
        join(scratch),
    ]
