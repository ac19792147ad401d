"""Runs each template on QuantLib or a built-in model. `tieout` must be on the PATH."""

import json
import os
import re
import subprocess
import sys
from datetime import date
from math import exp, sqrt
from pathlib import Path

import pytest

import financepy_adapter
import quantlib_adapter

HERE = Path(__file__).resolve().parent
TEMPLATES = HERE.parent.parent / "templates"
NAMES = sorted(folder.name for folder in TEMPLATES.iterdir())


def tieout(*arguments, folder=HERE):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        ["tieout", *arguments],
        cwd=folder,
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


@pytest.mark.parametrize(
    ("outputs", "law"),
    [
        ("value: =value + cds, expected_loss: cds", "no-margin"),
        ("expected_loss: =cds * exp(-inputs.rate / 2)", "loss-of-one-more-period"),
        ("expected_loss: =cds * 100 / inputs.limit", "scales-with-limit"),
    ],
)
def test_a_credit_line_with_a_wrong_loss_fails(outputs, law, tmp_path):
    project = (HERE / "tieout.yaml").read_text().replace("expected_loss: cds", outputs)
    (tmp_path / "tieout.yaml").write_text(project)
    only = ["--only", f"credit-line/{law}", "--effort=0"]
    run = tieout("check", spec("credit-line"), "--pricer=revolver", *only, folder=tmp_path)
    assert run.returncode == 1, run.stdout + run.stderr


def binomial_call(spot, strike, maturity, rate, dividend, vol, steps=1000):
    """An American call, on a Cox-Ross-Rubinstein tree."""
    up = exp(vol * sqrt(maturity / steps))
    chance = (exp((rate - dividend) * maturity / steps) - 1 / up) / (up - 1 / up)
    discount = exp(-rate * maturity / steps)
    values = [0.0] * (steps + 2)
    for step in range(steps, -1, -1):
        values = [
            max(
                discount * (chance * values[rises + 1] + (1 - chance) * values[rises]),
                spot * up ** (2 * rises - step) - strike,
            )
            for rises in range(step + 1)
        ]
    return values[0]


def test_ju_is_too_low_at_a_rate_of_zero():
    option = {"spot": 100, "strike": 100, "maturity": 0.014, "dividend": 0.01, "vol": 0.6}
    value = quantlib_adapter.american_option(**option, rate=0, kind="call", engine="ju")["value"]()
    assert value == pytest.approx(2.7579, abs=1e-4)
    assert binomial_call(**option, rate=0) == pytest.approx(2.825, abs=1e-3)


def test_the_readme_shows_financepys_jump_as_tieout_prints_it():
    readme = (TEMPLATES.parent / "README.md").read_text()
    shown = re.search(r"--pricer financepy\n(fail: .*?)\.\.\.\n", readme, re.DOTALL)[1]
    run = tieout("check", "--pricer", "financepy")
    assert run.returncode == 1
    assert run.stdout.startswith(shown), run.stdout
    assert binomial_call(130, 100, 1, -0.02, 0, 0.2) == pytest.approx(30.2, abs=0.05)


def test_financepys_days_and_normal_distribution():
    years = financepy_adapter.day_count("1996-01-01", "1998-01-01", "act/act-isda")
    assert (years["days"](), years["fraction"]()) == (366, 2)
    assert (date(1998, 1, 1) - date(1996, 1, 1)).days == 731
    option = {"spot": 20, "strike": 50, "maturity": 10, "rate": -0.03, "dividend": -0.03, "vol": 1}
    for adapter, value in [(financepy_adapter, 22.273076), (quantlib_adapter, 22.273074)]:
        outputs = adapter.european_option(**option, kind="call")
        assert outputs["value"]() == pytest.approx(value, abs=5e-7)
