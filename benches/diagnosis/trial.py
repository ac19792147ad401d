"""One run of `tieout check --diagnose`, and the judgement of what it says."""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any

from models import compiled
from plants import BIASED, Plant, catalogue, label
from spec import Spec

Cause = dict[str, Any]

SERVE = """
import json, sys
for request in map(json.loads, sys.stdin):
    try:
        answer = {"outputs": price(**request["inputs"])}
    except (ArithmeticError, ValueError) as error:
        answer = {"error": str(error)}
    print(json.dumps({"id": request["id"], **answer}), flush=True)
"""


class Outcome(Enum):
    UNSEEN = "no cell shows it"
    RIGHT = "right"
    EQUIVALENT = "equivalent"
    WRONG = "wrong"
    SILENT = "no cause"


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    # The first cause, or what went wrong instead.
    said: str
    # The confident causes, first or not, that are untrue of the pricer.
    misleading: list[str]


def causes_found(tieout: str, spec: Spec, source: str) -> list[Cause] | None:
    """Every cause in the order given, or None if the run is green."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "spec.yaml").write_text(spec.yaml())
        Path(folder, "pricer.py").write_text(source + SERVE)
        pricer = shlex.join([sys.executable, "-I", "-S", "pricer.py"])
        command = [tieout, "check", "spec.yaml", "--diagnose", "--format=json", "--jobs=1"]
        run = subprocess.run(
            [*command, "--pricer", pricer], cwd=folder, capture_output=True, text=True, check=False
        )
    if run.returncode not in (0, 1, 3) or not run.stdout:
        raise RuntimeError(f"tieout exited with {run.returncode}:\n{run.stderr}")
    diagnoses = json.loads(run.stdout).get("diagnoses", [])
    return [cause for it in diagnoses for cause in it["causes"]] if run.returncode else None


def names(cause: Cause, plant: Plant) -> bool:
    """Whether the cause is the planted mistake, in the right place and of the right size."""
    mistake, _, detail = cause["mistake"].partition(": ")
    if label(mistake, *re.findall("`(.*?)`", detail)) not in plant.labels:
        return False
    if mistake != BIASED or plant.factor is None:
        return True
    _, scaled, factor = detail.partition(" is scaled by ")
    return bool(scaled) and abs(float(factor) - plant.factor) < 0.1 * abs(plant.factor - 1)


def is_equivalent(cause: Cause, plant: Plant, spec: Spec) -> bool:
    """Whether the mistake named, planted instead, would give the same cells."""

    def cells(source: str) -> list[float]:
        price = compiled(source)
        return [value for case in spec.cases for value in price(**case).values()]

    def agrees(other: Plant) -> bool:
        try:
            pairs = zip(cells(other.source), cells(plant.source), strict=True)
        except (ArithmeticError, ValueError):
            return False
        return all(abs(a - b) <= 10.0**-spec.decimals for a, b in pairs)

    return any(agrees(other) for other in catalogue(plant.model) if names(cause, other))


def of_plant(tieout: str, spec: Spec, plant: Plant) -> Result:
    causes = causes_found(tieout, spec, plant.source)
    if not causes:
        return Result(Outcome.UNSEEN if causes is None else Outcome.SILENT, "", [])
    if names(causes[0], plant):
        outcome = Outcome.RIGHT
    else:
        outcome = Outcome.EQUIVALENT if is_equivalent(causes[0], plant, spec) else Outcome.WRONG
    untrue = [it["mistake"] for it in causes if it["confident"] and not names(it, plant)]
    return Result(outcome, causes[0]["mistake"], untrue)


def of_misprint(tieout: str, spec: Spec, kind: str) -> Result:
    causes = causes_found(tieout, spec, spec.model.source)
    if not causes:
        return Result(Outcome.UNSEEN if causes is None else Outcome.SILENT, "", [])
    outcome = Outcome.RIGHT if causes[0]["mistake"] == f"a misprint: {kind}" else Outcome.WRONG
    return Result(outcome, causes[0]["text"], [it["mistake"] for it in causes if it["confident"]])
