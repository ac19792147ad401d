import re

import pytest


@pytest.fixture
def run(project, monkeypatch):
    """pytest's exit code, the outcome of each test, and all that it printed."""
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")

    def run(*flags, pricer=project.pricer):
        plugin = ["-p", "tieout._pytest_plugin", "--tieout", "specs", "--tieout-pricer", pricer]
        done = project.python("-m", "pytest", "-v", *plugin, *flags)
        outcomes = dict(re.findall(r"^\S+::(\S+) ([A-Z]+)", done.stdout, re.MULTILINE))
        return done.returncode, outcomes, done.stdout

    return run


def test_each_table_and_property_is_a_test_of_one_run(project, run):
    project.write("test_own.py", "def test_own(): pass")
    project.write("desk.py", "print(file=open('starts', 'a'))\ndef price(x): return {'y': x + x}")
    project.edit(
        "specs/s.yaml", "tables:", "tables:\n  shown: {given: [x], show: [y], rows: [[1]]}"
    )
    code, outcomes, text = run()
    assert code == 1 and "specs/s.yaml::squares FAILED" in text
    assert outcomes == {
        "squares": "FAILED",
        "rises": "PASSED",
        "shown": "SKIPPED",
        "@snapshot": "SKIPPED",
        "test_own": "PASSED",
    }
    assert "fail: s/squares/x=3/y" in text and "^^^^ off by 3, where 0.01 is allowed" in text
    # One process says who it is, and one prices.
    with open("starts") as starts:
        assert len(starts.readlines()) == 2


def test_a_finding_is_an_expected_failure_and_never_a_pass(project, run):
    project.edit("specs/s.yaml", "9.00", "9.50")
    finding = "findings: {F1: {kind: erratum, checks: {squares/x=3/y: 9.00}, reason: A misprint.}}"
    project.edit("specs/s.yaml", "properties:", f"{finding}\nproperties:")
    assert run("-k", "squares")[:2] == (0, {"squares": "XFAIL"})
    assert run("-k", "squares", "--runxfail")[:2] == (1, {"squares": "FAILED"})


def test_a_run_that_is_red_or_refused_for_any_other_reason_fails(project, run):
    code, outcomes, text = run(pricer=f"sh -c '{project.pricer}; test -n \"$TIEOUT_IDENTIFY\"'")
    assert (code, outcomes["squares"], outcomes["run"]) == (1, "PASSED", "FAILED")
    assert "exited with status 1 after answering" in text

    code, outcomes, text = run("--tieout-args=--locked")
    assert (code, outcomes["@snapshot"]) == (1, "FAILED")

    project.edit("specs/s.yaml", "given", "gvien")
    code, outcomes, text = run("-k", "squares")
    assert (code, outcomes) == (1, {"run": "FAILED"}) and "gvien" in text


def test_flags_with_an_open_quote_are_a_usage_error(run):
    assert run("--tieout-args='")[0] == pytest.ExitCode.USAGE_ERROR
