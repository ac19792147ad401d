import hashlib
import platform
from pathlib import Path

import pytest

import tieout


def install(project, version):
    """A package `curves` in the folder `site`, as pip leaves one."""
    project.write("site/curves/__init__.py", "")
    project.write("site/curves-1.dist-info/RECORD", "curves/__init__.py,,\n")
    project.write("site/curves-1.dist-info/METADATA", f"Name: curves\nVersion: {version}\n")


def test_the_cache_the_diff_and_the_replay_see_each_module_and_package(project):
    install(project, "1.0")
    project.write("bank/late.py", "POWER = 2")
    project.write("bank/unused.py", "")
    project.write(
        "desk.py",
        """
        import curves
        def price(x):
            from bank import late
            return {"y": x ** late.POWER}
        """,
    )
    project.write("tieout.yaml", f"pricers: {{desk: {{command: {project.pricer} --path site}}}}")

    def cached(*options):
        return tieout.check(pricer="desk", options=["--cache=cache", *options])

    first = cached("--report=before.json")
    assert project.python("-m", "tieout", "pack", "--pricer=desk", "--out=a.zip").returncode == 0
    identity = first.json["pricer"]
    assert set(identity["files"]) == {"python3", "tieout.yaml", "desk.py", "bank/late.py"}
    assert identity["files"]["desk.py"] == hashlib.sha256(Path("desk.py").read_bytes()).hexdigest()
    assert identity["packages"] == {"curves": "1.0", "python": platform.python_version()}
    assert first and cached().json["reused"] > first.json["reused"]

    install(project, "1.1")
    assert cached("--report=after.json").json["reused"] == first.json["reused"]
    assert "curves" in project.python("-m", "tieout", "diff", "before.json", "after.json").stdout
    replay = project.python("-m", "tieout", "verify", "a.zip", "--replay", "--pricer=desk")
    assert "packages are not those that the pack records" in replay.stdout

    project.write("site/curves-1.dist-info/direct_url.json", "{}")
    cached()
    project.edit("site/curves-1.dist-info/RECORD", ",,", ",sha256=edited,1")
    assert cached().json["reused"] == first.json["reused"]

    project.edit("bank/late.py", "2", "3")
    assert cached().verdict == "fail"


@pytest.mark.parametrize(
    ("other", "is_same"), [("twin:price", True), ("desk:alias", True), ("desk:tree", False)]
)
def test_a_function_cannot_be_its_own_challenger(project, other, is_same):
    source = "def make(): return lambda x: {'y': x * x}\nprice = alias = make()\ntree = make()"
    project.write("desk.py", source)
    project.write("twin.py", source)
    project.edit(
        "specs/s.yaml", "increasing: {y: x}", "variants: {o: {pricer: o}}, holds: y ~= o.y"
    )
    project.write("tieout.yaml", f"pricers: {{o: {{command: python3 -m tieout.serve {other}}}}}")
    if is_same:
        with pytest.raises(tieout.InvalidInput, match="its own challenger"):
            tieout.check(pricer=project.pricer, options="--with o")
    else:
        assert tieout.check(pricer=project.pricer, options="--with o")


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("""echo banner; echo '{"identity": {"packages": {"lib": "7"}}}'""", None),
        ("echo banner", "wrote no line with its `identity`"),
        ("echo no licence >&2; exit 4", "exited with status 4 as it loaded\n  stderr: no licence"),
        ("sleep 60", "timed out: it had not loaded after 1 s"),
    ],
)
def test_any_pricer_may_identify_itself_and_gives_no_price_if_it_fails_to(project, script, reason):
    project.write("run.sh", f'if [ "$TIEOUT_IDENTIFY" ]; then {script}; else {project.pricer}; fi')
    project.write("tieout.yaml", "pricers: {desk: {command: sh run.sh, identifies: true}}")
    result = tieout.check(pricer="desk", options="--timeout 1" if "sleep" in script else "")
    if reason:
        assert (result.verdict, result.counts["pass"]) == ("error", 0)
        assert f"the pricer `desk` {reason}" in result.text
    else:
        assert result and result.json["pricer"]["packages"] == {"lib": "7"}


@pytest.mark.parametrize(
    "power",
    [
        "importlib.import_module('lib.helper').POWER",
        "runpy.run_path('lib/helper.py')['POWER']",
        "sys.path.append('lib') or __import__('helper').POWER",
    ],
)
def test_the_cache_sees_a_helper_that_no_import_statement_finds(project, power):
    project.write("lib/helper.py", "POWER = 2")
    source = f"import importlib, runpy, sys\ndef price(x): return {{'y': x ** ({power})}}"
    project.write("desk.py", source)
    assert tieout.check(pricer=project.pricer, options="--cache=cache")
    project.edit("lib/helper.py", "2", "3")
    assert tieout.check(pricer=project.pricer, options="--cache=cache").verdict == "fail"
