"""Runs tieout on the book, and confirms its finding without either library.

TIEOUT names the binary; without it, `tieout` must be on the PATH.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import simulate

HERE = Path(__file__).resolve().parent
TIEOUT = os.path.abspath(shutil.which(os.environ.get("TIEOUT", "tieout")) or "tieout")
PRICERS = ["--pricer=quantlib", "--with=financepy", "--as-of=2026-12-25"]


def tieout(*arguments):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(HERE.parent.parent / "python")}
    run = subprocess.run(
        [TIEOUT, *arguments], cwd=HERE, env=environment, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    said = tieout("pack", *PRICERS, f"--out={folder / 'pack.zip'}")
    shutil.unpack_archive(folder / "pack.zip", folder)
    checks = json.loads((folder / "result.json").read_text())["checks"]
    return folder, said, {check["id"]: check for check in checks}


def test_the_data_is_what_the_script_simulates():
    for name, lines in simulate.FILES.items():
        assert (HERE / "specs" / name).read_text().splitlines() == lines()


def test_the_run_is_the_readmes_and_its_pack_replays(packed):
    folder, said, _ = packed
    [verdict] = [line for line in said.splitlines() if line.startswith("PASS")]
    assert verdict in (HERE / "README.md").read_text()
    assert "came out as recorded" in tieout("verify", str(folder / "pack.zip"), "--replay")


def test_financepy_pays_a_full_coupon_for_a_short_period(packed):
    checks = packed[2]
    days = 360 * (2027 - 2026) + 30 * (3 - 11) + (15 - 5)
    cell = "bonds/short-first-period/coupon=0.0575/"
    assert checks[cell + "npv"]["actual"] == pytest.approx(5.75 * days / 360 + 105.75, abs=1e-10)
    assert checks[cell + "other.npv"]["actual"] == pytest.approx(5.75 + 105.75, abs=1e-10)
    # The trade's whole gap is the rest of that coupon, discounted for the 82 days until it is paid.
    trade = checks["bonds/book/trade=N-1/value"]
    rest = 1_000_000 * 0.0575 * (360 - days) / 360
    assert trade["target"] - trade["actual"] == pytest.approx(rest * 0.99489, rel=1e-5)
