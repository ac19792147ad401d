"""These tests run the program that TIEOUT names, or else the `tieout` on the PATH."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import tieout

SPEC = """
    format: 1
    model: square
    models: {square: {inputs: {x: amount}, outputs: [y]}}
    tables:
      squares: {given: [x], expect: [y], rows: [[2, 4.00], [3, 9.00]]}
    properties:
      rises: {over: {x: {from: 1, to: 5}}, cases: 10, increasing: {y: x}}
"""


class Project:
    """The current folder, with a spec and a right pricer for it."""

    pricer = "python3 -m tieout.serve desk:price"

    def __init__(self):
        self.write("specs/s.yaml", SPEC)
        self.write("desk.py", "def price(x): return {'y': x * x}")

    def write(self, name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(textwrap.dedent(text))

    def edit(self, name, old, new):
        text = Path(name).read_text()
        assert old in text
        Path(name).write_text(text.replace(old, new))

    def python(self, *arguments, input=""):
        command = [sys.executable, *arguments]
        return subprocess.run(command, input=input, capture_output=True, text=True, check=False)

    def ask(self, adapter, target, *inputs, **fields):
        """The outputs, or else the error, for each of the inputs."""
        requests = [{"id": n, "model": "m", "inputs": it} | fields for n, it in enumerate(inputs)]
        lines = "\n".join(map(json.dumps, requests))
        done = self.python("-m", f"tieout.{adapter}", target, input=lines)
        assert done.returncode == 0, done.stderr
        answers = [json.loads(line) for line in done.stdout.splitlines()]
        assert [answer["id"] for answer in answers] == list(range(len(inputs)))
        return [answer.get("error") or answer["outputs"] for answer in answers]


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(Path(tieout.__file__).parents[1]), prepend=os.pathsep)
    return Project()
