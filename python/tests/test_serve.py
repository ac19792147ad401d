import os
import py_compile

import pytest


def test_inputs_are_converted_as_annotated(project):
    project.write(
        "desk.py",
        """
        from __future__ import annotations
        import datetime as dt
        from typing import TYPE_CHECKING, Optional
        if TYPE_CHECKING:
            from absent import Curve

        def price(day: dt.date, n: int, x: float, days: list[dt.date], end: Optional[dt.date],
                  code: str, curve: Curve, either: dt.date | float, seed, model, outputs):
            return {name: repr(value) for name, value in locals().items()}
        """,
    )
    day, as_date = "2024-02-29", "datetime.date(2024, 2, 29)"
    given = {"day": day, "n": 3.0, "x": 1, "days": [day], "end": day, "code": day, "curve": [1]}
    given["either"] = day
    odd = [given | {"n": 2.5}, given | {"days": [day, "2023-02-29"]}, given | {"vol": 1}]
    right, fraction, no_day, unknown = project.ask("serve", "desk:price", given, *odd, seed=7)
    assert right == dict.fromkeys(["day", "end", "either"], as_date) | {
        "n": "3",
        "x": "1.0",
        "days": f"[{as_date}]",
        "code": repr(day),
        "curve": "[1]",
        "seed": "7",
        "outputs": "None",
        "model": "'m'",
    }
    assert fraction == "`n` is 2.5, which is no whole number"
    assert no_day.startswith("`days[1]` is '2023-02-29', which is no date")
    assert "unexpected keyword argument 'vol'" in unknown


def test_numpy_pandas_dates_and_dataclasses_are_written_plainly(project):
    day = "2024-02-29"
    cases = {
        "np.float32(0.5)": 0.5,
        "np.longdouble(0.5)": 0.5,
        "np.float64(0.1) + 0.2": 0.30000000000000004,
        "[np.int64(2), np.bool_(True), Decimal('1.5')]": [2, True, 1.5],
        "np.eye(2)": [[1, 0], [0, 1]],
        "np.ma.array([1, 2], mask=[0, 1])": [1, None],
        f"np.array(['{day}', 'NaT'], 'datetime64[ns]')": [day, None],
        f"[date(2024, 2, 29), pd.Timestamp('{day}'), pd.NaT, pd.NA]": [day, day, None, None],
        f"pd.Timestamp('{day} 12:00')": f"{day}T12:00:00",
        "pd.Series([1, 2])": [1, 2],
        "pd.Series({'1y': 1})": {"1y": 1},
        f"pd.DataFrame({{'n': [1]}}, pd.DatetimeIndex(['{day}'], name='on'))": [
            {"on": day, "n": 1}
        ],
        "pd.DataFrame({'n': []})": [],
        "pd.array([1, None])": [1, None],
        "Answer(1)": {"y": 1},
    }
    refused = {
        "(-1) ** 0.5": "the output `y` is a `complex`",
        "[np.timedelta64(1, 'ns')]": "the output `y[0]` is a `timedelta`",
        "pd.DataFrame([[1, 2]], columns=['a', 'a'])": "two values called `a`",
    }
    project.write(
        "desk.py",
        """
        from dataclasses import dataclass
        from datetime import date
        from decimal import Decimal
        import numpy as np, pandas as pd

        @dataclass
        class Answer:
            y: object

        def price(code):
            return Answer(eval(code))
        """,
    )
    answers = project.ask("serve", "desk:price", *({"code": it} for it in cases | refused))
    assert answers[: len(cases)] == [{"y": value} for value in cases.values()]
    for answer, reason in zip(answers[len(cases) :], refused.values(), strict=True):
        assert reason in answer


def test_a_bare_number_is_refused_and_an_unwanted_object_is_left_out(project):
    project.write("lib/desk.py", "def price(x): return x or {'y': 1, 'engine': object()}")
    bare, named = project.ask("serve", "lib/desk.py:price", {"x": 1.5}, {"x": 0}, outputs=["y"])
    assert bare.endswith('must return its outputs by name, as in {"y": value}')
    assert named == {"y": 1}


def test_an_exception_gives_its_message_and_the_users_own_line(project):
    project.write(
        "desk.py",
        """\
        import statistics, sys
        def price(x):
            if x == 2:
                sys.exit("no licence")
            return {"y": statistics.mean([1] * x)}
        """,
    )
    assert project.ask("serve", "desk:price", {"x": 0}, {"x": 2}, {"x": 1}) == [
        "StatisticsError: mean requires at least one data point (at desk.py:5)",
        "SystemExit: no licence (at desk.py:4)",
        {"y": 1},
    ]


def test_nothing_that_the_pricer_prints_or_reads_disturbs_the_protocol(project):
    project.write(
        "desk.py",
        """
        import ctypes, os, sys
        FORGED = '{"id": 0, "outputs": {"y": -1}}'
        print(FORGED)
        def price(x):
            print("no line end", end="")
            sys.__stdout__.write(FORGED)
            ctypes.CDLL(None).puts(FORGED.encode())
            os.system("echo child; cat")
            return {"y": x, "read": sys.stdin.read()}
        """,
    )
    long = "x" * 100_000
    answers = project.ask("serve", "desk:price", {"x": 1}, {"x": long})
    assert answers == [{"y": 1, "read": ""}, {"y": long, "read": ""}]


@pytest.mark.parametrize(
    ("target", "reason"),
    [
        ("desk", "names no function"),
        ("desk:prize", "`desk` has no function `prize`"),
        ("absent:price", "No module named 'absent'"),
        ("absent.py:price", "there is no file absent.py"),
    ],
)
def test_a_wrong_target_is_named(project, target, reason):
    done = project.python("-m", "tieout.serve", target)
    assert done.returncode != 0 and reason in done.stderr


def test_old_bytecode_is_never_served(project):
    py_compile.compile("desk.py")
    before = os.stat("desk.py")
    project.edit("desk.py", "x * x", "x + x")
    os.utime("desk.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert project.ask("serve", "desk:price", {"x": 3}) == [{"y": 6}]


def test_a_file_is_never_served_by_another_of_its_name(project):
    project.write("desk/__init__.py", "def price(x): return {'y': 0}")
    done = project.python("-m", "tieout.serve", "desk.py:price")
    assert done.returncode == 1 and "rename your file" in done.stderr


def test_a_date_is_found_within_any_annotation(project):
    project.write(
        "desk.py",
        """
        from datetime import date
        from typing import Iterable, NewType, Optional
        def price(a: Iterable["date"], b: NewType("Day", date), c: Optional[date]):
            return {"y": [a[0].year, b.year, c]}
        """,
    )
    given = {"a": ["2024-01-01"], "b": "2025-01-01", "c": None}
    assert project.ask("serve", "desk:price", given) == [{"y": [2024, 2025, None]}]
