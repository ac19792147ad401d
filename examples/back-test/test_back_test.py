"""Runs the back-tests, holds their statistics to SciPy's, and shows that each can fail.

TIEOUT names the binary; without it, `tieout` must be on the PATH.
"""

import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from scipy import stats

import risk_models
import simulate

HERE = Path(__file__).resolve().parent
TIEOUT = os.path.abspath(shutil.which(os.environ.get("TIEOUT", "tieout")) or "tieout")


def checks(folder, exit_code):
    command = [TIEOUT, "check", "--pricer=risk", "--as-of=2026-12-25", "--format=json"]
    environment = os.environ | {"PYTHONPATH": str(HERE.parent.parent / "python")}
    run = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    assert run.returncode == exit_code, run.stdout + run.stderr
    return {it["id"]: it for it in json.loads(run.stdout)["checks"]}


def columns(name, *headings):
    rows = csv.DictReader((HERE / "specs" / name).read_text().splitlines()[1:])
    return [[float(row[heading]) for heading in headings] for row in rows]


def test_the_data_is_what_the_script_simulates():
    for name, lines in simulate.FILES.items():
        assert (HERE / "specs" / name).read_text().splitlines() == lines()


def test_the_statistics_are_scipys():
    days = columns("days.csv", "Delta", "Gamma", "Daily vol", "Move", "PnL")
    answers, pnl = [risk_models.desk(*day[:4]) for day in days], [day[4] for day in days]
    predicted = [answer["predicted"] for answer in answers]
    excess = [
        (exposure - drawn) / (limit - drawn) - risk_models.credit_line(limit, drawn)["ccf"]
        for limit, drawn, exposure in columns("defaults.csv", "Limit", "Drawn", "At default")
    ]
    expected = {
        "market/year/spearman": stats.spearmanr(predicted, pnl).statistic,
        "market/year/ks": stats.ks_2samp(predicted, pnl).statistic,
        "market/year/exceptions": 6,
        "market/traffic-light/exceptions=4/chance": stats.binom.cdf(4, 250, 0.01),
        "credit/defaults/t-test": 1 - stats.ttest_1samp(excess, 0, alternative="greater").pvalue,
    }
    assert sum(-seen > answer["var"] for seen, answer in zip(pnl, answers, strict=True)) == 6
    found = checks(HERE, 0)
    assert {name: found[name]["actual"] for name in expected} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "right, wrong, failing",
    [
        ("delta * move +", "-delta * move +", "market/year/spearman"),
        ("delta * move +", "delta * move / 2 +", "market/year/ks"),
        ("inv_cdf(0.99)", "inv_cdf(0.9)", "market/year/exceptions"),
        ("0.65", "0.5", "credit/defaults/t-test"),
    ],
)
def test_a_wrong_model_fails(tmp_path, right, wrong, failing):
    shutil.copytree(HERE, tmp_path, dirs_exist_ok=True)
    models = tmp_path / "risk_models.py"
    models.write_text(models.read_text().replace(right, wrong))
    assert checks(tmp_path, 1)[failing]["verdict"] == "fail"
