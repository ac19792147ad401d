"""Runs tieout on QuantLib, and checks the specs' reference values and the READMEs' output.

TIEOUT names the binary; without it, `tieout` must be on the PATH.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from math import erfc, exp, log, sqrt
from pathlib import Path
from typing import Any

import pytest
import QuantLib as ql

import reference
from quantlib_pricer import TODAY, Clock

HERE = Path(__file__).resolve().parent
TIEOUT = os.path.abspath(shutil.which(os.environ.get("TIEOUT", "tieout")) or "tieout")
QUANTLIB = ["--pricer", "quantlib", "--as-of", "2026-12-25"]


def tieout(*arguments: str) -> subprocess.CompletedProcess[str]:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        [TIEOUT, *arguments],
        cwd=HERE,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(HERE.parent.parent / "python")},
        capture_output=True,
        text=True,
        check=False,
        timeout=300,
    )


def checks(exit_code: int, *arguments: str) -> dict[str, Any]:
    """The cells and properties of a run, by id."""
    run = tieout("check", "--format=json", *arguments)
    assert run.returncode == exit_code, run.stdout + run.stderr
    return {it["id"]: it for it in json.loads(run.stdout)["checks"] if it["kind"] != "snapshot"}


def test_quantlib_is_the_version_that_the_project_records() -> None:
    assert f"version: '{ql.__version__}'" in (HERE / "tieout.yaml").read_text()


@pytest.mark.parametrize("seed", ["1", "2"])
def test_black_heston_and_barrier_agree_under_other_seeds(seed: str) -> None:
    verdicts = {check["verdict"] for check in checks(0, *QUANTLIB, "--seed", seed).values()}
    assert verdicts == {"pass", "limitation", "waived", "untested"}


def test_every_reference_value_is_what_quadrature_gives() -> None:
    run = checks(3, "specs", "failing", *QUANTLIB)
    cells = [check for check in run.values() if check["kind"] == "cell"]
    assert {cell["model"] for cell in cells} == set(reference.MODELS)
    for cell in cells:
        model, given = cell["model"], cell["inputs"]
        if given.get("xi") == 0:
            model, given = "black", given | {"vol": sqrt(given["v0"]), "carry": given["rate"]}
        value = reference.MODELS[model](given, cell["id"].rpartition("/")[2])
        last_digit = 10.0 ** -len(cell["expected"].partition(".")[2])
        assert value == pytest.approx(float(cell["expected"]), rel=0, abs=last_digit), cell["id"]


def test_the_built_in_models_pass_where_quantlib_does_not() -> None:
    assert {check["verdict"] for check in checks(0, "failing").values()} == {"pass"}
    edges = [check for check in checks(0, *QUANTLIB).values() if check["verdict"] == "waived"]
    assert len(edges) == 5
    for cell in edges:
        request = {"id": 1, "model": cell["model"], "inputs": cell["inputs"]}
        answer = subprocess.check_output(
            [TIEOUT, "price", "--stdin"], input=json.dumps(request).encode()
        )
        value = json.loads(answer)["outputs"][cell["id"].rpartition("/")[2]]
        assert value == pytest.approx(float(cell["expected"]), rel=0, abs=1e-8)


def test_the_extensible_put_fails_every_check_with_a_round_counterexample() -> None:
    run = checks(1, "failing/extendible.yaml", *QUANTLIB)
    assert [check["verdict"] for check in run.values()] == ["fail"] * 7
    given = run["extendible/never-negative"]["inputs"]
    assert given["spot"] == 100
    assert reference.extendible_put(given, "value") == pytest.approx(7.2042184187, abs=1e-9)


def test_the_same_dates_and_curves_price_the_extensible_call() -> None:
    """So the put's fault lies in the engine, not in how the adapter sets it up."""
    given = {"spot": 100, "vol": 0.25, "rate": 0.08, "carry": 0.08, "maturity": 0.5}
    ql.Settings.instance().evaluationDate = TODAY
    clock = Clock(0.5, 0.75)
    payoff, exercise = ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(clock.first)
    call = ql.HolderExtensibleOption(ql.Option.Call, 1, clock.last, 105, payoff, exercise)
    call.setPricingEngine(ql.AnalyticHolderExtensibleOptionEngine(clock.lognormal(given)))

    def best(price: float) -> float:
        strike, deviation = 105 * exp(-0.08 * 0.25), 0.25 * sqrt(0.25)
        d1 = log(price / strike) / deviation + deviation / 2
        extended = (price * erfc(-d1 / sqrt(2)) - strike * erfc((deviation - d1) / sqrt(2))) / 2
        return max(price - 100, 0, extended - 1)

    assert call.NPV() == pytest.approx(reference.expectation(given, best, 100), abs=1e-3)


def sessions(page: Path) -> list[tuple[str, str]]:
    """Each command on a page that checks QuantLib, with the output that follows it."""
    command = r"^\$ tieout (check .*--pricer quantlib.*)\n"
    return re.findall(command + r"((?:(?!\$ |```).*\n)*)", page.read_text(), re.MULTILINE)


def portable(text: str) -> str:
    """Without the last digits of long numbers, which differ between platforms."""
    return re.sub(r"(\.\d{9})\d+", r"\1", text)


def test_the_output_that_the_readme_shows_is_real() -> None:
    page = HERE / "README.md"
    assert len(sessions(page)) == 3
    for command, shown in sessions(page):
        run = tieout(*shlex.split(command))
        real = run.stdout + (f"[exit {run.returncode}]\n" if run.returncode else "")
        lines = [re.escape(line) + "\n" for line in portable(shown).splitlines()]
        pattern = "".join(lines).replace(re.escape("...") + "\n", r"(?:.*\n)*")
        assert re.fullmatch(pattern, portable(real)), real
