"""What a benchmark suite is made of.

A suite is a module `suites/NAME.py` with a function
`comparisons(scratch: Path) -> list[Comparison]`; `scratch` is an empty folder.

Every side is a process. It reads `{"inputs": {...}, "repeats": N}` on standard input,
does the work once to warm up and N times against the clock, and prints as its last line
`{"answer": ..., "wall": [seconds], "cpu": [seconds], "peak_bytes": N or null}`.
`rust`, `python` and `command` make such a process; any other program can speak for itself.
"""

import functools
import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent

Inputs = dict[str, Any]


@dataclass(frozen=True)
class Side:
    """One way of doing the work."""

    name: str
    argv: list[str]
    # For a peer: how many times as long as ours it should take, at least.
    target: float | None = None
    # Laid over the comparison's inputs: a grid, a number of paths.
    inputs: Inputs = field(default_factory=dict)
    # Times are divided by this, so that sides may do different amounts of like work.
    units: float = 1.0
    cores: int = 1
    # With none, the one run that would have warmed up is timed.
    repeats: int = 5


@dataclass(frozen=True)
class Comparison:
    """One piece of work, done by us and by peers to the same accuracy."""

    title: str
    inputs: Inputs
    ours: Side
    peers: list[Side]
    # How far a side's answer is from the truth. Every side must be within `accuracy`.
    error: Callable[[Any], float]
    accuracy: float
    # A target of our own: the longest that one of our `units` should take.
    most_seconds: float | None = None
    # And the most memory that our side should need.
    most_mib: int | None = None


def rust(name: str) -> list[str]:
    """The work that `ours/main.rs` lists under `name`."""
    return [_built("ours"), name]


def python(prepare: Callable[[Inputs], Callable[[], Any]]) -> list[str]:
    """The work that a suite's top-level function returns. Preparing it is not timed."""
    return _timer("function", prepare.__module__, prepare.__name__)


def command(*argv: str | Path) -> list[str]:
    """A whole command, start-up included. It must succeed; its answer is its output."""
    return _timer("command", *map(str, argv))


def tieout() -> str:
    """The path of the `tieout` binary, built for release."""
    return _built("tieout")


def _timer(*arguments: str) -> list[str]:
    return [sys.executable, str(BENCHES / "timer.py"), *arguments]


@functools.cache
def _built(name: str) -> str:
    # Built together, the two share one build of the library.
    cargo = ["cargo", "build", "--release", "--locked", "--bin", "tieout", "--bench", "ours"]
    log = subprocess.check_output(
        [*cargo, "--message-format=json-render-diagnostics"], cwd=ROOT, text=True
    )
    artifacts = [item for item in map(json.loads, log.splitlines()) if item.get("executable")]
    return str(next(item["executable"] for item in artifacts if item["target"]["name"] == name))
