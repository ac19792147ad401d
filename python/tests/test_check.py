import importlib
from pathlib import Path

import pytest

import tieout


def test_a_result_is_true_only_if_it_passes(project):
    green = tieout.check("specs", pricer=project.pricer)
    assert green and green.verdict == "pass" and green.counts["pass"] == 3
    assert not tieout.check([Path("specs")], pricer=project.pricer, locked=True)

    project.edit("desk.py", "x * x", "x + x")
    red = tieout.check(pricer=project.pricer, only="s/squares", as_of="2026-01-31", seed=3)
    assert not red and red.verdict == "fail" and "fail: s/squares/x=3/y" in repr(red)
    assert (red.json["as_of"], red.json["seed"]) == ("2026-01-31", 3)
    failed = red.to_frame().query("verdict == 'fail'")
    assert failed[["id", "inputs.x", "actual"]].values.tolist() == [["s/squares/x=3/y", 3, 6]]
    assert red._repr_html_().count("<") == 2 and "&lt;table" in red._repr_html_()


def test_a_module_that_cannot_be_imported_is_an_error_with_its_line(project):
    project.write("desk.py", "\nimport absent")
    result = tieout.check(pricer=project.pricer)
    assert not result and result.verdict == "error"
    assert 'desk.py", line 2' in result.text and "No module named 'absent'" in result.text


def test_a_function_is_served_from_its_file(project, monkeypatch):
    project.write("my src/bank/__init__.py", "")
    project.write("my src/bank/squares.py", "def price(x): return {'y': x * x}")
    monkeypatch.syspath_prepend("my src")
    result = tieout.check(pricer=importlib.import_module("bank.squares").price)
    assert result and "my src/bank/squares.py" in result.json["pricer"]["files"]
    with pytest.raises(tieout.InvalidInput, match="top level of a module"):
        tieout.check(pricer=lambda x: {"y": x * x})


@pytest.mark.parametrize(("paths", "reason"), [([], "no path"), ("--help", "--help")])
def test_invalid_input_raises(project, paths, reason):
    with pytest.raises(tieout.InvalidInput, match=reason):
        tieout.check(paths)
