"""Times QuantLib's engines without Python's overhead.

A `CompositeInstrument` values its parts in a C++ loop, so one call from Python prices a whole
book. QuantLib keeps a price until an input changes, so each repeat first reassigns the engines,
which marks every price as stale. That step, and building the book, are outside the clock.
"""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import QuantLib as ql

# An instrument and the engine that prices it.
Position = tuple[Any, Any]

TODAY = ql.Date(1, 1, 2025)
# A time of n/360 years is the date `TODAY + n`.
DAY_COUNT = ql.Actual360()


def flat_curve(rate: float) -> Any:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAY_COUNT))


def quantlib(book: Callable[[dict[str, Any]], list[Position]]) -> list[str]:
    """The side that values the book which a suite's top-level function builds from the inputs.

    Its answer is the list of the positions' values.
    """
    return [sys.executable, __file__, book.__module__, book.__name__]


def main() -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    module, function = sys.argv[1:]
    job = json.load(sys.stdin)
    ql.Settings.instance().evaluationDate = TODAY
    positions = getattr(importlib.import_module(module), function)(job["inputs"])
    book = ql.CompositeInstrument()
    for instrument, _ in positions:
        book.add(instrument)
    wall, cpu = [], []
    for _ in range(1 + job["repeats"]):
        for instrument, engine in positions:
            instrument.setPricingEngine(engine)
        wall_start, cpu_start = time.perf_counter(), time.process_time()
        book.NPV()
        wall.append(time.perf_counter() - wall_start)
        cpu.append(time.process_time() - cpu_start)
    answer = [instrument.NPV() for instrument, _ in positions]
    peak = importlib.import_module("timer").peak_bytes(of_children=False)
    print(json.dumps({"answer": answer, "wall": wall[1:], "cpu": cpu[1:], "peak_bytes": peak}))


if __name__ == "__main__":
    # Run as a script, this folder leads the path, and a suite could shadow a module.
    del sys.path[0]
    main()
