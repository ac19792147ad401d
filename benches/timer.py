"""Times a Python function or a command as one side of a comparison; see `frame.py`."""

import importlib
import json
import re
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def peak_bytes(of_children: bool) -> int | None:
    """Linux only. A command's figure is never below this small process's own size."""
    if sys.platform != "linux":
        return None
    if of_children:
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024
    # `getrusage` would count the runner's memory too, since its peak survives `exec`.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak[1]) * 1024 if peak else None


def work_of(kind: str, arguments: list[str], inputs: dict[str, Any]) -> Callable[[], Any]:
    if kind == "command":
        return lambda: subprocess.check_output(arguments, text=True)
    module, function = arguments
    work: Callable[[], Any] = getattr(importlib.import_module(module), function)(inputs)
    return work


def main() -> None:
    kind, *arguments = sys.argv[1:]
    job = json.load(sys.stdin)
    work = work_of(kind, arguments, job["inputs"])
    answer = work() if job["repeats"] else None
    wall, cpu = [], []
    for _ in range(max(job["repeats"], 1)):
        wall_start, cpu_start = time.perf_counter(), cpu_seconds()
        answer = work()
        wall.append(time.perf_counter() - wall_start)
        cpu.append(cpu_seconds() - cpu_start)
    peak = peak_bytes(of_children=kind == "command")
    report = {"answer": answer, "wall": wall, "cpu": cpu, "peak_bytes": peak}
    print(json.dumps(report, default=lambda array: array.tolist()))


if __name__ == "__main__":
    main()
