"""`pytest --tieout PATH`: each table and property is a test, from one run of tieout."""

from __future__ import annotations

import json
import re
import shlex
import tempfile
from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

import pytest

from tieout._program import InvalidInput, run_check

Check = dict[str, Any]

# How many of a test's checks are told in full.
MOST_SHOWN = 10

WARNINGS = pytest.StashKey[str]()
RUN_FAILURE = pytest.StashKey[pytest.Item]()


@dataclass
class Outcome:
    status: Literal["pass", "fail", "finding", "untested"]
    text: str = ""
    line: int | None = None


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("tieout").addoption
    add("--tieout", action="append", metavar="PATH", help="specs to check (repeatable)")
    add("--tieout-pricer", metavar="NAME|CMD", help="a name from tieout.yaml, or a command")
    add("--tieout-args", metavar="FLAGS", help="further flags of `tieout check`, such as --locked")


def pytest_configure(config: pytest.Config) -> None:
    for option in ("--tieout-pricer", "--tieout-args"):
        if config.getoption(option) is not None and not config.getoption("--tieout"):
            raise pytest.UsageError(f"{option} checks nothing without --tieout PATH")
    try:
        shlex.split(config.getoption("--tieout-args") or "")
    except ValueError as error:
        raise pytest.UsageError(f"--tieout-args: {error}") from None


@pytest.hookimpl(hookwrapper=True)
def pytest_make_collect_report(collector: pytest.Collector) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if isinstance(collector, pytest.Session) and collector.config.getoption("--tieout"):
        report.result.extend(_collect(collector))


@pytest.hookimpl(hookwrapper=True)
def pytest_collection_modifyitems(
    config: pytest.Config, items: list[pytest.Item]
) -> Generator[None, Any, None]:
    yield
    # It concerns every table and property, so `-k` does not deselect it.
    if (failure := config.stash.get(RUN_FAILURE, None)) and failure not in items:
        items.append(failure)


def _collect(session: pytest.Session) -> Iterator[pytest.Item | Spec]:
    config = session.config
    here = config.invocation_params.dir
    flags = shlex.split(config.getoption("--tieout-args") or "")
    if (pricer := config.getoption("--tieout-pricer")) is not None:
        flags.append(f"--pricer={pricer}")

    def failure(text: str) -> Section:
        outcome = Outcome("fail", text)
        item = Section.from_parent(session, name="run", nodeid="tieout::run", outcome=outcome)
        config.stash[RUN_FAILURE] = item
        return item

    with tempfile.TemporaryDirectory() as folder:
        result, junit = Path(folder, "result.json"), Path(folder, "junit.xml")
        flags += [f"--report={result}", f"--report={junit}"]
        try:
            text = run_check([*flags, "--", *config.getoption("--tieout")], here)
            run, accounts = json.loads(result.read_bytes()), _accounts(text, junit)
        except (InvalidInput, OSError) as error:
            yield failure(str(error))
            return

    specs: dict[str, dict[str, list[Check]]] = defaultdict(lambda: defaultdict(list))
    for check in run["checks"]:
        spec, _, rest = check["id"].partition("/")
        specs[spec][rest.partition("/")[0]].append(check)
    # A table that only shows values has no checks until it has a snapshot.
    for shown in run.get("shown", []):
        spec, section, *_ = shown["id"].split("/")
        detail = {"message": "it only shows values, and none is accepted"}
        untested = shown | {"id": f"{spec}/{section}", "verdict": "untested", "detail": detail}
        specs[spec].setdefault(section, [untested])
    files, is_red = {spec["name"]: spec["file"] for spec in run["specs"]}, False
    for spec, sections in specs.items():
        outcomes = {name: _outcome(checks, accounts) for name, checks in sections.items()}
        is_red |= any(outcome.status == "fail" for outcome in outcomes.values())
        # A snapshot that has lost its spec stands for it.
        file = files.get(spec) or next(iter(sections.values()))[0]["file"]
        yield Spec.from_parent(session, path=here / file, nodeid=file, outcomes=outcomes)
    if run.get("faults") or run.get("incomplete") or (run["verdict"] != "pass" and not is_red):
        yield failure(text)
    if run.get("warnings"):
        remarks = [it for it in text.split("\n\n") if it.startswith("warning: ")]
        config.stash[WARNINGS] = "\n\n".join(remarks)


def pytest_terminal_summary(terminalreporter: Any, config: pytest.Config) -> None:
    if warnings := config.stash.get(WARNINGS, ""):
        terminalreporter.section("tieout's warnings")
        terminalreporter.line(warnings)


def _accounts(text: str, junit: Path) -> dict[str, str]:
    """tieout's words on each check, by id: the terminal's, or JUnit's for those that it omits."""
    accounts = {}
    for case in ElementTree.parse(junit).iter("testcase"):
        for remark in case:
            verdict = remark.get("message", "").partition(":")[0]
            accounts[case.attrib["name"]] = f"{verdict}: {case.attrib['name']}\n{remark.text}"
    for block in text.split("\n\n"):
        if heading := re.match(r"(?:fail|error): (.*)\n", block):
            accounts[heading[1]] = block
    return accounts


def _outcome(checks: list[Check], accounts: dict[str, str]) -> Outcome:
    def having(*verdicts: str) -> list[Check]:
        return [check for check in checks if check["verdict"] in verdicts]

    def brief(check: Check) -> str:
        return f"{check['verdict']}: {check['id']}: {check.get('detail', {}).get('message', '')}"

    def told(texts: list[str], separator: str) -> str:
        more = [f"and {len(texts) - MOST_SHOWN} more"] * (len(texts) > MOST_SHOWN)
        return separator.join(texts[:MOST_SHOWN] + more)

    line = min((check["line"] for check in checks if check.get("line")), default=None)
    if red := having("fail", "error"):
        return Outcome(
            "fail", told([accounts.get(it["id"]) or brief(it) for it in red], "\n\n"), line
        )
    if findings := [check for check in checks if check["verdict"] not in ("pass", "untested")]:
        return Outcome("finding", told(list(map(brief, findings)), "; "), line)
    if having("pass"):
        return Outcome("pass", line=line)
    return Outcome("untested", told(list(map(brief, checks)), "; "), line)


class Spec(pytest.File):
    def __init__(self, *, outcomes: dict[str, Outcome], **node: Any) -> None:
        super().__init__(**node)
        self.outcomes = outcomes

    def collect(self) -> Iterator[Section]:
        for name, outcome in self.outcomes.items():
            yield Section.from_parent(self, name=name, outcome=outcome)


class Section(pytest.Item):
    """A table, a property, or another part of a spec that has checks."""

    def __init__(self, *, outcome: Outcome, **node: Any) -> None:
        super().__init__(**node)
        self.outcome = outcome
        if outcome.status == "finding":
            # With a mark, `--runxfail` turns a finding into a failure, and never into a pass.
            self.add_marker(pytest.mark.xfail(reason=outcome.text, strict=True))
        elif outcome.status == "untested":
            self.add_marker(pytest.mark.skip(reason=outcome.text))

    def runtest(self) -> None:
        if self.outcome.status != "pass":
            pytest.fail(self.outcome.text, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, (self.outcome.line or 1) - 1, f"{self.path.stem}/{self.name}"
