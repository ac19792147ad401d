"""Opening a workbook in IronCalc, and refusing one that it cannot calculate as Excel does."""

import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import ironcalc

from tieout import _formulas

Cell = tuple[int, int, int]
"""Sheet from 0; row and column from 1."""
Value = str | float | bool | None

MOST_LISTED = 5
MOST_NAMED_CELLS = 1_000_000
MOST_UNPACKED_BYTES = 1 << 30

# Parts of the file through which values arrive by other means than formulas.
_PARTS = {
    "holds macros, which are not run; turn what they calculate into formulas, and save it as "
    ".xlsx": r"vbaProject|/macrosheets/",
    "links to other workbooks; copy what it needs into it, and break the links": r"/externalLinks/",
    "has data connections; remove them, and keep their values": r"/connections\.xml",
}
_UNREPEATABLE = {"NOW", "TODAY", "RAND", "RANDBETWEEN", "RANDARRAY", "INFO"}
_HIDE_ERRORS = {"IFERROR", "ISERROR", "ISERR"}
_RANGE = re.compile(
    r"(?:'((?:[^']|'')+)'|([^'!(),\s]+))!\$([A-Z]+)\$(\d+)(?::\$([A-Z]+)\$(\d+))?", re.IGNORECASE
)
_CONSTANT_OR_FORMULA = re.compile(r"^[^!]*$|[-+*/^&(<>=](?=[^']*(?:'[^']*'[^']*)*$)")


class Unusable(Exception):
    """What is wrong with a workbook, as words that follow its name."""


class Workbook:
    """A copy in memory, whose every cell has been recalculated to its saved value."""

    def __init__(self, path: Path, tolerance: float) -> None:
        _inspect(path)
        try:
            self.model = ironcalc.load_from_xlsx(str(path))
        except ironcalc.WorkbookError as error:
            raise Unusable(f"cannot be read by IronCalc: {error}") from None
        self.sheets = [sheet["name"] for sheet in self.model.get_worksheets_properties()]
        cells = sorted(self.model.get_all_cells())
        self.saved = {cell: self.model.get_cell_value(*cell) for cell in cells}
        self.formulas = {cell: it for cell in cells if (it := self.model.get_cell_formula(*cell))}
        self._inspect_formulas()
        self._spell_out()
        self._original = self.model.to_bytes()
        self.reset()
        self.model.evaluate()
        self._compare(tolerance)

    def reset(self) -> None:
        """Starts from a new copy: putting values back would not restore an error or an array."""
        self.model = ironcalc.load_from_bytes(self._original)

    def address(self, cell: Cell) -> str:
        sheet, row, column = cell
        column_name = ironcalc.column_name_from_number(column)
        return f"{ironcalc.quote_name(self.sheets[sheet])}!{column_name}{row}"

    def is_error(self, cell: Cell) -> bool:
        return bool(self.model.get_cell_type(*cell) == ironcalc.CellType.ErrorValue)

    def ranges(self) -> Iterator[tuple[str, bool, list[list[Cell]]]]:
        """Each name for a fixed range: whether the whole workbook sees it, and its rows."""
        sheets = {sheet.lower(): index for index, sheet in enumerate(self.sheets)}
        for name in self.model.get_defined_name_list():
            found = _RANGE.fullmatch(name["formula"].removeprefix("="))
            if not found or name["name"].startswith("_xlnm."):
                continue
            quoted, bare, left, top, right, bottom = found.groups()
            sheet = sheets.get((bare or quoted.replace("''", "'")).lower())
            first, last = (
                ironcalc.column_number_from_name(it.upper()) for it in (left, right or left)
            )
            rows, columns = range(int(top), int(bottom or top) + 1), range(first, last + 1)
            if sheet is not None and 0 < len(rows) * len(columns) <= MOST_NAMED_CELLS:
                cells = [[(sheet, row, column) for column in columns] for row in rows]
                yield name["name"], name["scope"] is None, cells

    def _inspect_formulas(self) -> None:
        """A saved value cannot show these: they may lie under IFERROR, or in a branch not taken."""
        names = self.model.get_defined_name_list()
        defined = {it["name"].upper() for it in names if "LAMBDA(" in it["formula"].upper()}
        texts = [(f"the name {name['name']}", name["formula"]) for name in names]
        texts += [(self.address(cell), formula) for cell, formula in self.formulas.items()]
        for place, text in texts:
            if _formulas.reads_another_workbook(text):
                raise Unusable(f"links to another workbook in {place}; copy its values in")
        users: dict[str, str] = {}
        readers: dict[str, str] = {}
        for place, text in reversed(texts):
            calls, words = _formulas.functions(text), _formulas.words(text)
            own = words - _UNREPEATABLE if calls & {"LET", "LAMBDA"} else set()
            users |= dict.fromkeys(calls - own, place)
            readers |= dict.fromkeys(words, place)
        for name in names:
            word, formula = name["name"].upper(), name["formula"].removeprefix("=")
            if word not in readers and word not in users:
                continue
            use = f"uses the name {name['name']} in {readers.get(word) or users[word]}"
            if _formulas.is_relative(formula):
                raise Unusable(f"{use}, which has a relative reference; make it absolute")
            is_shared = sum(it["name"].upper() == word for it in names) > 1
            if is_shared and _CONSTANT_OR_FORMULA.search(formula):
                raise Unusable(f"{use}, a constant or formula that is defined twice; rename one")
        if "INDIRECT" in users and (hiding := sorted(_HIDE_ERRORS & users.keys())):
            raise Unusable(
                f"calls INDIRECT in {users['INDIRECT']}, and {hiding[0]} in {users[hiding[0]]} "
                "could hide a name or link that IronCalc cannot follow; use INDEX or CHOOSE"
            )
        trial = ironcalc.create("trial")
        for function, place in sorted(users.items()):
            if function in _UNREPEATABLE:
                raise Unusable(
                    f"calls {function} in {place}, so its values cannot be repeated; "
                    "put an input in its place"
                )
            trial.update_cell_with_formula(0, 1, 1, f"={re.sub(r'^(_XL...?[.])+', '', function)}()")
            trial.evaluate()
            if function not in defined and trial.get_cell_value(0, 1, 1) == "#NAME?":
                raise Unusable(
                    f"calls {function} in {place}, which is a macro, an add-in or a function that "
                    "IronCalc lacks; write that formula with other functions"
                )

    def _spell_out(self) -> None:
        """IronCalc knows only names for ranges, so one for a constant or formula is written out."""
        names = self.model.get_defined_name_list()
        scopes: dict[int | None, dict[str, str]] = {}
        for name in names:
            formula = name["formula"].removeprefix("=")
            if _CONSTANT_OR_FORMULA.search(formula):
                scopes.setdefault(name["scope"], {})[name["name"].lower()] = formula
        for cell, formula in self.formulas.items():
            known = scopes.get(None, {}) | scopes.get(cell[0], {})
            rewritten = _formulas.with_whole_ranges(_formulas.expanded(formula, known))
            if rewritten != formula:
                self.model.update_cell_with_formula(*cell, rewritten)

    def _compare(self, tolerance: float) -> None:
        def agrees(saved: Value, now: Value) -> bool:
            if isinstance(saved, float) and isinstance(now, float):
                return math.isclose(saved, now, rel_tol=tolerance, abs_tol=tolerance)
            return saved == now or {saved, now} == {"", None}

        differences = [
            f"{self.address(cell)} was saved as {saved!r}, and recalculates to {now!r}"
            for cell, saved in self.saved.items()
            if not agrees(saved, now := self.model.get_cell_value(*cell))
        ]
        if differences:
            more = len(differences) - MOST_LISTED
            lines = [
                "does not recalculate to its saved values:",
                *differences[:MOST_LISTED],
                *([f"and {more} more"] if more > 0 else []),
                "help: recalculate it in Excel (Ctrl+Alt+F9), and save it",
                "help: if a difference stays, IronCalc does not calculate that cell as Excel does",
            ]
            raise Unusable("\n  ".join(lines))


def _inspect(path: Path) -> None:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise Unusable("unpacks to more than the limit of 1 GiB")
            parts, settings = archive.namelist(), archive.read("xl/workbook.xml")
    except OSError as error:
        raise Unusable(f"cannot be opened: {error.strerror}") from None
    except (zipfile.BadZipFile, KeyError, RuntimeError, zlib.error):
        raise Unusable("is no .xlsx workbook; save it as one, without a password") from None
    for reason, pattern in _PARTS.items():
        if any(re.search(pattern, part, re.IGNORECASE) for part in parts):
            raise Unusable(reason)
    if re.search(rb"""date1904=["'](1|true)""", settings):
        raise Unusable("counts dates from 1904; change it to the 1900 date system")
    if re.search(rb"""fullPrecision=["'](0|false)""", settings):
        raise Unusable("rounds each cell as it is shown; turn off `Set precision as displayed`")
