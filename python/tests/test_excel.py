import math
import shutil
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import tieout

REPOSITORY = Path(__file__).resolve().parents[2]


def write_book(cells, names, **options):
    """A cell is a value, or a formula with its saved value and perhaps its number format."""
    with xlsxwriter.Workbook("book.xlsx", options) as book:
        sheet = book.add_worksheet("It's in")
        book.add_worksheet("Other")
        for address, content in cells.items():
            if isinstance(content, tuple):
                formula, saved, *shown = content
                style = book.add_format({"num_format": shown[0]}) if shown else None
                write = sheet.write_array_formula if ":" in address else sheet.write_formula
                write(address, formula, style, saved)
            else:
                sheet.write(address, content)
        for name, formula in names.items():
            book.define_name(name, "=" + formula.replace("!", "'It''s in'!"))


def test_the_example_finds_a_sum_that_stops_one_row_short(project):
    shutil.rmtree("specs")
    shutil.copytree(REPOSITORY / "examples/excel", ".", dirs_exist_ok=True)
    book = Path("expected-loss.xlsx")
    before = book.read_bytes()
    red = tieout.check(pricer="workbook")
    assert book.read_bytes() == before
    failed = {it["id"] for it in red.checks if it["verdict"] == "fail"}
    assert failed == {"expected-loss/adds-up", "expected-loss/no-discounting"}
    assert set(red.json["pricer"]["packages"]) == {"ironcalc"}
    shown = (REPOSITORY / "docs/excel.md").read_text().split("```text\n")[1].split("```")[0]
    assert shown.split("\n", 1)[1].split("...")[0] in red.text

    with zipfile.ZipFile(book) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(book, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(b"E2:E10", b"E2:E11"))
    assert tieout.check(pricer="workbook")


def test_names_take_and_give_numbers_text_dates_and_lists(project):
    write_book(
        {
            "A1": 2,
            "A2": "code",
            "A3": 45000,
            "B1": 1,
            "B2": 1,
            "B3": 1,
            "C1": ("=1/X*half", 0.25),
            "C2": ('=code&"half"', "codehalf"),
            "C3": ("=EDATE(day,12)", 45366, "d mmm yyyy"),
            "C4": ("=SUMPRODUCT(B1:B3*EXP(-B1:B3))", 3 / math.e, '0 "days"'),
            "D1": ("=B1*2", 2),
            "D2": ('=IF(B2>0,B2*2,"")', 2),
        },
        {
            "X": "!$A$1",
            "code": "!$A$2",
            "day": "!$A$3",
            "curve.zero": "!$B$1:$B$3",
            "half": "1-0.5",
            "y": "!$C$1",
            "text": "!$C$2",
            "later": "!$C$3",
            "total": "!$C$4",
            "doubled": "!$D$1:$D$2",
        },
    )
    given = {"x": 5, "code": "=1+1", "day": "2024-02-29", "curve": {"zero": [2]}}
    odd = [{"x": 0}, {"y": 1}, {"dya": 1}, {"curve": [{"zero": 1}] * 4}, {"curve": {"zero": 1}}]
    first, *refused, last = project.ask("excel", "book.xlsx", given, *odd, {})
    assert first.pop("total") == pytest.approx(2 / math.e**2)
    assert first == {"y": 0.1, "text": "=1+1half", "later": "2025-02-28", "doubled": [4]}
    assert refused == [
        "`y` is #DIV/0! in 'It''s in'!C1",
        "the input `y` would replace a formula in 'It''s in'!C1",
        "the workbook has no name `dya` for one cell or fixed range; did you mean `day`?",
        "`curve.zero` has 4 values, and its range holds 3",
        "`curve.zero` has 3 cells, so it takes a list",
    ]
    assert last.pop("total") == pytest.approx(3 / math.e)
    assert last == {"y": 0.25, "text": "codehalf", "later": "2024-03-15", "doubled": [2, 2]}


@pytest.mark.parametrize(
    ("cell", "part", "reason"),
    [
        (("=A1*2", 4.0001), None, "B1 was saved as 4.0001, and recalculates to 4.0"),
        (("=IFERROR(MYPRICE(A1),0)", 0), None, "calls MYPRICE in 'It''s in'!B1, which is a macro"),
        (("=IF(A1>9,TODAY(),0)", 0), None, "calls TODAY in 'It''s in'!B1"),
        (("=IF(A1>9,'[b.xlsx]S'!A1,0)", 0), None, "links to another workbook in 'It''s in'!B1"),
        (("=IFERROR([1]S!A1,0)", 0), None, "links to another workbook"),
        (("=IF(today>9,TODAY(),0)", 0), None, "calls TODAY"),
        (("=IFERROR(x(x),0)", 0), None, "calls X in"),
        (('=IFERROR(INDIRECT("[b.xlsx]S!A1"),0)', 0), None, "calls INDIRECT"),
        (("=moving", 4), None, "which has a relative reference"),
        (("=IF(A1>9,IFERROR(twice,0),0)", 0), None, "that is defined twice"),
        (1, "xl/vbaProject.bin", "holds macros"),
        (1, "xl/externalLinks/externalLink1.xml", "links to other workbooks"),
    ],
)
def test_a_workbook_that_cannot_be_trusted_is_refused_before_any_request(
    project, cell, part, reason
):
    odd = {"today": "!$A$1", "moving": "!$A1*2", "twice": "1", "Other!twice": "2"}
    write_book({"A1": 2, "B1": cell}, {"x": "!$A$1", "y": "!$B$1"} | odd)
    if part:
        with zipfile.ZipFile("book.xlsx", "a") as archive:
            archive.writestr(part, "")
    done = project.python("-m", "tieout.excel", "book.xlsx", input='{"id": 1, "inputs": {}}')
    assert (done.returncode, done.stdout) == (1, "") and reason in done.stderr


def test_other_files_are_refused_by_name(project):
    write_book({"A1": 2}, {"x": "!$A$1"}, date_1904=True)
    for name, reason in [("book.xlsx", "1904"), ("desk.py", "no .xlsx"), ("a", "cannot be opened")]:
        error = project.python("-m", "tieout.excel", name).stderr
        assert error.startswith(name) and reason in error


def test_an_input_is_never_lost_and_never_reaches_the_next_request(project):
    cells = {"A1": 2, "A2": 0, "A3": "none", "C1:C2": ("{=A1:A2*2}", 4), "D1:D2": ("{=A1:A2*k}", 4)}
    cells["B1"] = ("=IF(A1>0,SUMPRODUCT(ABS(A1:A2)),0)+SUM(A3,D1:D2)", 6)
    names = {"x": "!$A$2", "end": "!$A$3", "part": "!$C$2", "d": "!$D$2", "k": "2", "y": "!$B$1"}
    write_book(cells, names)
    texts = [{"x": it} for it in ("3", "NaN", "2024-01-01T12:00:00")]
    requests = [{"x": 5}, {"end": "1900-03-01"}, {"part": 7}, {"x": {}}, *texts, {"d": 7}, {}]
    ranged, dated, array, empty, *refused, _, last = project.ask("excel", "book.xlsx", *requests)
    assert (ranged, dated, last) == ({"y": 21}, {"y": 67}, {"y": 6})
    assert "an array formula fills" in array and "holds a list or map" in empty
    assert all("is the text" in it for it in refused)
