"""Runs tieout beside its peers at equal accuracy, and prints how the times compare.

Exits 1 if a side falls short of the common accuracy, since its time then means nothing.
A missed speed target is printed as a miss and does not change the exit code.
"""

import argparse
import importlib
import importlib.metadata
import json
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from frame import BENCHES, ROOT, Comparison, Side

REQUIREMENTS = BENCHES / "requirements.txt"
THREAD_POOLS = ["RAYON", "OMP", "OPENBLAS", "MKL", "NUMBA"]


@dataclass(frozen=True)
class Measurement:
    error: float
    median: float
    # The slowest repeat less the fastest, over the median.
    spread: float
    peak_bytes: int | None


def has_pinned_peers() -> bool:
    pins = [line.split("==") for line in REQUIREMENTS.read_text().split()]
    try:
        return all(importlib.metadata.version(name) == version for name, version in pins)
    except importlib.metadata.PackageNotFoundError:
        return False


def restart_with_pinned_peers() -> None:
    environment = ROOT / "target" / "bench-venv"
    python = environment / "bin" / "python"
    if Path(sys.prefix).resolve() != environment.resolve():
        if not python.exists():
            subprocess.check_call([sys.executable, "-m", "venv", environment])
        os.execv(python, [str(python), __file__, *sys.argv[1:]])
    subprocess.check_call([python, "-m", "pip", "install", "--quiet", "-r", REQUIREMENTS])
    importlib.invalidate_caches()


def keep_to(cores: int) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])


def measure(comparison: Comparison, side: Side, clock: str) -> Measurement:
    job = {"inputs": comparison.inputs | side.inputs, "repeats": side.repeats}
    output = subprocess.check_output(
        side.argv,
        input=json.dumps(job),
        text=True,
        cwd=ROOT,
        env=os.environ | {f"{pool}_NUM_THREADS": str(side.cores) for pool in THREAD_POOLS},
        preexec_fn=lambda: keep_to(side.cores),
    )
    report = json.loads(output.splitlines()[-1])
    times = [seconds / side.units for seconds in report[clock]]
    median = statistics.median(times)
    spread = (max(times) - min(times)) / median
    return Measurement(comparison.error(report["answer"]), median, spread, report["peak_bytes"])


def duration(seconds: float) -> str:
    units = [("s", 1.0), ("ms", 1e-3), ("us", 1e-6)]
    unit, size = next((unit for unit in units if seconds >= unit[1]), ("ns", 1e-9))
    return f"{seconds / size:.2f} {unit}"


def print_row(name: str, *cells: str) -> None:
    print(f"  {name:<34}" + "".join(f"{cell:>11}" for cell in cells), flush=True)


def compare(comparison: Comparison, clock: str) -> bool:
    """Prints one table, and says whether every side reached the accuracy."""
    print(f"\n{comparison.title} (to within {comparison.accuracy:g})")
    print_row("", "error", "median", "spread", "memory", "ratio", "target")
    ours = measure(comparison, comparison.ours, clock)
    all_accurate = True
    for side in [comparison.ours, *comparison.peers]:
        result = ours if side is comparison.ours else measure(comparison, side, clock)
        memory = f"{result.peak_bytes / 2**20:.0f} MiB" if result.peak_bytes else "-"
        cells = [f"{result.error:.1e}", duration(result.median), f"{result.spread:.0%}", memory]
        ratio = result.median / ours.median
        cells += ["" if result is ours else f"{ratio:.2f}"]
        target, met = "", None
        if side.target is not None:
            target, met = f"{side.target:g}", ratio >= side.target
        elif result is ours and comparison.most_seconds is not None:
            target, met = duration(comparison.most_seconds), ours.median <= comparison.most_seconds
        if result is ours and comparison.most_mib and ours.peak_bytes:
            target += f" {comparison.most_mib} MiB"
            met = met is not False and ours.peak_bytes <= comparison.most_mib << 20
        cells.append(target)
        if not result.error <= comparison.accuracy:
            all_accurate = False
            cells.append("INACCURATE")
        elif met is not None and ours.error <= comparison.accuracy:
            cells.append("met" if met else "MISSED")
        print_row(side.name, *cells)
    return all_accurate


def main() -> int:
    suites = sorted(path.stem for path in (BENCHES / "suites").glob("[!_]*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(suites)}")
    parser.add_argument(
        "--clock",
        choices=["wall", "cpu"],
        default="wall",
        help="cpu suits a busy machine, but hides what a second core gains",
    )
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in suites]:
        parser.error(f"no suite is called {unknown[0]}: choose from {', '.join(suites)}")
    if not has_pinned_peers():
        restart_with_pinned_peers()
    accurate = []
    for name in options.names or suites:
        with tempfile.TemporaryDirectory() as scratch:
            comparisons = importlib.import_module(f"suites.{name}").comparisons(Path(scratch))
            accurate += [compare(comparison, options.clock) for comparison in comparisons]
    return 0 if accurate and all(accurate) else 1


if __name__ == "__main__":
    sys.exit(main())
