"""Counts the bugs that tieout's search finds, beside Hypothesis with `target()`.

Both get the same law, ranges and number of prices. Exits 1 if a target is missed.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import TemporaryDirectory

from bug import Bug, Range
from planted import CORRECT, planted
from released import RELEASED
from trial import FIRST_FIND, POINTS, budget, bugs

HERE = Path(__file__).resolve().parent
TRIAL = [sys.executable, str(HERE / "trial.py")]
RELEASES = HERE.parent.parent / "target" / "bench-releases"
# By seed, the prices up to the first find.
Finds = list[int | None]


def install(release: str) -> None:
    if not (RELEASES / release).exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "--target", RELEASES / release, release], check=True)


def environment(bug: Bug) -> dict[str, str]:
    return os.environ | ({"PYTHONPATH": str(RELEASES / bug.release)} if bug.release else {})


def spec(bug: Bug) -> str:
    def domain(values: Range) -> object:
        if isinstance(values, list):
            return values
        whole = {"integer": True} if isinstance(values[0], int) else {}
        return {"from": values[0], "to": values[1], **whole}

    over = {name: domain(values) for name, values in bug.law.over.items()}
    content = {
        "format": 1,
        "model": "pricer",
        "models": {"pricer": {"inputs": list(over), "outputs": bug.law.outputs}},
        "properties": {"law": {"over": over, "holds": bug.law.holds, **POINTS}},
    }
    return json.dumps(content, default=str)


def by_tieout(tieout: str, name: str, seed: int) -> int | None:
    bug = bugs(seed)[name]
    pricer = shlex.join([*TRIAL, "serve", name, str(seed)])
    with TemporaryDirectory() as folder:
        Path(folder, "law.yaml").write_text(spec(bug))
        command = [tieout, "check", "law.yaml", "--seed", str(seed), "--pricer", pricer]
        run = subprocess.run(
            command, cwd=folder, env=environment(bug), capture_output=True, text=True, check=False
        )
        first = Path(folder, FIRST_FIND)
        # A refusal exits 3.
        if run.returncode not in ((1, 3) if first.exists() else (0,)):
            sys.exit(
                f"{name}, seed {seed}: the two forms of the law differ\n{run.stdout}{run.stderr}"
            )
        count = int(first.read_text()) if first.exists() else None
        return count if count and count <= budget(bug) else None


def by_hypothesis(name: str, seeds: int) -> Finds:
    with TemporaryDirectory() as folder:
        command = [*TRIAL, "hypothesis", name, str(seeds)]
        output = subprocess.check_output(command, cwd=folder, env=environment(bugs(0)[name]))
    finds: Finds = json.loads(output)
    return finds


def found(finds: Finds) -> int:
    return sum(count is not None for count in finds)


def cells(finds: Finds) -> str:
    """The seeds that found it, and the median prices, in which a miss counts as endless."""
    middle = median(count or inf for count in finds)
    return f"{found(finds)} | {'' if middle == inf else round(middle)}"


def summarise(group: str, rows: list[tuple[Finds, Finds]]) -> bool:
    ours, theirs = ([count for row in rows for count in row[side]] for side in (0, 1))
    ratio = geometric_mean(a / b for a, b in zip(ours, theirs, strict=True) if a and b)
    print(
        f"{group}: tieout {found(ours)} of {len(ours)}, Hypothesis {found(theirs)}. "
        f"Where both find it, tieout takes {ratio:.2f} times the prices (geometric mean)."
    )
    return found(ours) > found(theirs) and ratio <= 1 / 3


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tieout", default="tieout", help="the binary")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    args = parser.parse_args()
    tieout = os.path.abspath(shutil.which(args.tieout) or args.tieout)
    for release in {bug.release for bug in RELEASED.values() if bug.release}:
        install(release)

    def row(name: str) -> tuple[Finds, Finds]:
        ours = [by_tieout(tieout, name, seed) for seed in range(args.seeds)]
        theirs = by_hypothesis(name, args.seeds)
        print(f"| {name} | {cells(ours)} | {cells(theirs)} |", flush=True)
        return ours, theirs

    print("| Bug | tieout: seeds | Prices | Hypothesis: seeds | Prices |\n|---|--:|--:|--:|--:|")
    with ThreadPoolExecutor(args.jobs) as pool:
        rows = dict(zip(bugs(0), pool.map(row, bugs(0)), strict=True))
    groups = {"Planted": planted(0), "Released": RELEASED}
    met = [summarise(group, [rows[name] for name in names]) for group, names in groups.items()]
    false_alarms = sum(found(finds) for name in CORRECT for finds in rows[name])
    return 0 if all(met) and not false_alarms else 1


if __name__ == "__main__":
    sys.exit(main())
