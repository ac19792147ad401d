"""Runs tieout through the adapter on a real local cluster.

TIEOUT names the binary; without it, `tieout` must be on the PATH.
"""

# Much of distributed has no annotations.
# mypy: allow-untyped-calls

import json
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask.config
import pytest
from distributed import Client

from dask_pricer import local_cluster

HERE = Path(__file__).resolve().parent
TIEOUT = os.path.abspath(shutil.which(os.environ.get("TIEOUT", "tieout")) or "tieout")

# Prices as `black` does, but the first worker to reach its 200th request is killed outright.
DOOMED = """
import itertools, os, signal, black
calls = itertools.count(1)
def price(model, inputs, seed):
    if next(calls) == 200:
        try:
            with open({mark!r}, "x") as mark:
                mark.write(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        except FileExistsError:
            pass
    return black.price(model, inputs, seed)
"""


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    with local_cluster(workers=2) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def project(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """A copy of the example, where snapshots may be written."""
    monkeypatch.setenv("PYTHONPATH", str(HERE.parent.parent / "python"), prepend=os.pathsep)
    return Path(shutil.copytree(HERE, tmp_path / "dask"))


def tieout(project: Path, *arguments: str, scheduler: str = "") -> subprocess.CompletedProcess[str]:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "DASK_SCHEDULER_ADDRESS": scheduler}
    return subprocess.run(
        [TIEOUT, *arguments],
        cwd=project,
        env=environment,
        capture_output=True,
        text=True,
        check=False,
        timeout=300,
    )


def checks(project: Path, pricer: str, scheduler: str = "") -> Any:
    """Every check of a run that must pass, with its values."""
    run = tieout(project, "check", "--format=json", "--pricer", pricer, scheduler=scheduler)
    assert run.returncode == 0, run.stdout + run.stderr
    return json.loads(run.stdout)["checks"]


def test_the_adapter_starts_a_cluster_of_its_own(project: Path) -> None:
    # The first check tells of the missing snapshot, and each name has a folder of its own.
    assert checks(project, "cluster")[1:] == checks(project, "alone")[1:]


def test_a_killed_worker_changes_no_check_and_no_value(project: Path, client: Client) -> None:
    mark = project / "killed"
    (project / "doomed.py").write_text(DOOMED.format(mark=str(mark)))
    adapter = "python3 dask_pricer.py doomed:price --upload black.py --upload doomed.py"
    # The snapshot holds the properties' values too, which their verdicts alone would not show.
    accept = tieout(
        project,
        "accept",
        "--pricer",
        "python3 -m tieout.serve black:black",
        "--reason",
        "No cluster",
    )
    assert accept.returncode == 0, accept.stderr
    workers = set(client.run(os.getpid).values())

    on_cluster = checks(project, adapter, client.scheduler_info()["address"])

    assert int(mark.read_text()) in workers
    assert on_cluster == checks(project, "python3 -m tieout.serve black:black")
    assert {check["kind"] for check in on_cluster} == {"cell", "property", "snapshot"}


def ask(project: Path, client: Client, arguments: str, requests: list[Any]) -> list[Any]:
    """The adapter's answers, in the order of the requests."""
    address = client.scheduler_info()["address"]
    output = subprocess.check_output(
        [sys.executable, "dask_pricer.py", *shlex.split(arguments), "--scheduler", address],
        cwd=project,
        input="".join(json.dumps({"id": n} | it) + "\n" for n, it in enumerate(requests)),
        text=True,
        timeout=300,
    )
    return sorted(map(json.loads, output.splitlines()), key=lambda answer: answer["id"])


def test_an_exception_refuses_its_request_alone(project: Path, client: Client) -> None:
    inputs = {"spot": 100, "strike": 100, "maturity": 1, "vol": 0.2, "rate": 0, "carry": 0}
    requests = [{"model": "black" if n else "heston", "inputs": inputs} for n in range(40)]
    first, *others = ask(project, client, "black:price --upload black.py", requests)
    assert first == {"id": 0, "error": "ValueError: no model is called heston"}
    assert [round(answer["outputs"]["put"], 4) for answer in others] == [7.9656] * 39


def test_a_run_sees_nothing_of_an_earlier_upload(project: Path, client: Client) -> None:
    def answers(core: str | None, upload: str = "--upload bank.zip") -> set[Any]:
        with zipfile.ZipFile(project / "bank.zip", "w") as archive:
            archive.writestr("bank/__init__.py", "from bank.core import price")
            if core:
                archive.writestr("bank/core.py", f"def price(*_): return {{'put': {core}}}")
        lines = ask(project, client, f"bank:price {upload}", [{"model": "m", "inputs": {}}] * 16)
        return {line.get("error") or line["outputs"]["put"] for line in lines}

    assert answers("1") == {1}
    assert answers("2") == {2}
    assert answers("3", upload="") == {"ModuleNotFoundError: No module named 'bank'"}
    assert answers(None) == {"ModuleNotFoundError: No module named 'bank.core'"}


def test_a_request_that_kills_its_workers_is_refused_alone(project: Path) -> None:
    source = "import os\ndef price(model, inputs, seed): return {'y': inputs['x'] or os._exit(1)}"
    (project / "fragile.py").write_text(source)
    requests = [{"model": "m", "inputs": {"x": n - 13}} for n in range(40)]
    # One worker holds every task when it dies. Forgiving no death only makes the test quicker.
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        local_cluster(workers=1) as cluster,
        Client(cluster) as client,
    ):
        answers = ask(project, client, "fragile:price --upload fragile.py", requests)
    assert answers.pop(13) == {"id": 13, "error": "it killed every worker that tried to price it"}
    assert [answer["outputs"]["y"] for answer in answers] == [n for n in range(-13, 27) if n]
