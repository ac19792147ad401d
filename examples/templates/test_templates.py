"""Runs each template on QuantLib or a built-in model. `tieout` must be on the PATH."""

import json
import os
import re
import subprocess
import sys
from math import exp, sqrt
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
TEMPLATES = HERE.parent.parent / "templates"
NAMES = sorted(folder.name for folder in TEMPLATES.iterdir())


def tieout(*arguments):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["tieout", *arguments],
        cwd=HERE,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(HERE.parent.parent / "python")},
        capture_output=True,
        text=True,
        check=False,
    )


def spec(name):
    return TEMPLATES / name / "specs" / f"{name}.yaml"


def pricer(name):
    return "--pricer=revolver" if name == "credit-line" else "--pricer=quantlib"


@pytest.mark.parametrize("name", NAMES)
def test_a_correct_pricer_passes_every_law(name):
    run = tieout("check", spec(name), pricer(name), "--jobs=2", "--format=json")
    assert run.returncode == 0, run.stdout + run.stderr
    checks = json.loads(run.stdout)["checks"]
    passed = [check for check in checks if check["verdict"] == "pass" and not check.get("weak")]
    assert len(passed) == spec(name).read_text().count("    says:")


@pytest.mark.parametrize("name", NAMES)
def test_every_mistake_is_caught(name, tmp_path):
    """With a few samples and no search, which is quicker and asks more of the laws."""
    brief = tmp_path / f"{name}.yaml"
    brief.write_text(re.sub(r"cases: \d+", "cases: 10", spec(name).read_text()))
    run = tieout("power", brief, pricer(name), "--jobs=2", "--effort=0", "--min=100", "--brief")
    assert run.returncode == 0, run.stdout + run.stderr


def binomial_call(spot, strike, maturity, dividend, vol, steps=1000):
    """An American call at a rate of 0, on a Cox-Ross-Rubinstein tree."""
    up = exp(vol * sqrt(maturity / steps))
    chance = (exp(-dividend * maturity / steps) - 1 / up) / (up - 1 / up)
    values = [0.0] * (steps + 2)
    for step in range(steps, -1, -1):
        values = [
            max(
                chance * values[rises + 1] + (1 - chance) * values[rises],
                spot * up ** (2 * rises - step) - strike,
            )
            for rises in range(step + 1)
        ]
    return values[0]


def test_ju_is_too_low_at_a_rate_of_zero():
    from quantlib_adapter import american_option

    option = {"spot": 100, "strike": 100, "maturity": 0.014, "dividend": 0.01, "vol": 0.6}
    value = american_option(**option, rate=0, kind="call", engine="ju")["value"]()
    assert value == pytest.approx(2.7579, abs=1e-4)
    assert binomial_call(**option) == pytest.approx(2.8249, abs=1e-3)
