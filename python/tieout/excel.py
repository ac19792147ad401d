"""Answers tieout's pricer protocol from an Excel workbook, which is never changed.

The workbook's defined names are the inputs and outputs. It is first recalculated, and refused
unless that gives the values that were saved in it.
"""

from __future__ import annotations

import argparse
import difflib
import re
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tieout._protocol import Channel, Refusal, Request

if TYPE_CHECKING:
    from tieout._workbook import Cell, Value, Workbook

__all__ = ["main"]

# Excel counts a 29 February 1900, so this holds from the day after.
_DAY_ZERO = date(1899, 12, 30)
_FIRST_DAY = date(1900, 3, 1)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_LIKE_A_NUMBER = re.compile(r"NaN|-?Infinity|\s*[-+]?[\d,.]+([eE][-+]?\d+)?%?\s*|[\d-]{10}[T ]\d.*")


class _Pricer:
    """Sets the cells of named inputs, recalculates, and reads the cells of named outputs."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        found: dict[str, list[tuple[str, bool, list[list[Cell]]]]] = {}
        for named in book.ranges():
            found.setdefault(named[0].lower(), []).append(named)
        # As in Excel, case does not matter. A name that several sheets define is none of theirs.
        self.ranges: dict[str, list[list[Cell]]] = {}
        self.names: list[str] = []
        for key, candidates in found.items():
            for name, is_global, rows in candidates:
                if is_global or len(candidates) == 1:
                    self.ranges[key] = rows
                    self.names.append(name)

    def price(self, request: Request) -> dict[str, Any]:
        settings: dict[Cell, Value] = {}
        for name, value in _flattened(request["inputs"]):
            for cell, entry in self._settings(name, value):
                if settings.setdefault(cell, entry) != entry:
                    raise Refusal(f"`{name}` and another input both set {self.book.address(cell)}")
        book = self.book
        book.reset()
        for cell, entry in settings.items():
            self._set(cell, entry)
        book.model.evaluate()
        for cell, entry in settings.items():
            if (book.model.get_cell_value(*cell) or None) != (entry or None):
                raise Refusal(f"an input sets {book.address(cell)}, which an array formula fills")
        wanted = request.get("outputs") or filter(self._is_calculated, self.names)
        return {name: self._output(name) for name in wanted}

    def _range(self, name: str) -> list[list[Cell]]:
        if rows := self.ranges.get(name.lower()):
            return rows
        close = difflib.get_close_matches(name.lower(), self.ranges, n=1)
        remedy = f"did you mean `{close[0]}`?" if close else "define it, or map it in tieout.yaml"
        raise Refusal(f"the workbook has no name `{name}` for one cell or fixed range; {remedy}")

    def _is_calculated(self, name: str) -> bool:
        return any(cell in self.book.formulas for row in self._range(name) for cell in row)

    def _settings(self, name: str, value: Any) -> Iterator[tuple[Cell, Value]]:
        """A list that is shorter than its range leaves the rest blank."""
        rows = self._range(name)
        cells = [cell for row in rows for cell in row]
        if formula := next((cell for cell in cells if cell in self.book.formulas), None):
            raise Refusal(
                f"the input `{name}` would replace a formula in {self.book.address(formula)}"
            )
        if len(rows) > 1 and len(rows[0]) > 1:
            width = len(rows[0])
            is_grid = isinstance(value, list) and all(isinstance(row, list) for row in value)
            if not is_grid or any(len(row) != width for row in value):
                raise Refusal(
                    f"`{name}` has {width} columns, so it takes a list of rows of {width}"
                )
            value = [entry for row in value for entry in row]
        elif len(cells) > 1 and not isinstance(value, list):
            raise Refusal(f"`{name}` has {len(cells)} cells, so it takes a list")
        entries = value if isinstance(value, list) else [value]
        if len(entries) > len(cells):
            raise Refusal(f"`{name}` has {len(entries)} values, and its range holds {len(cells)}")
        for cell, entry in zip(cells, entries + [None] * len(cells)):
            yield cell, self._cell_value(name, cell, entry)

    def _cell_value(self, name: str, cell: Cell, entry: Any) -> Value:
        if isinstance(entry, list | dict):
            raise Refusal(
                f"`{name}` holds a list or map where {self.book.address(cell)} takes a value"
            )
        saved = self.book.saved.get(cell)
        is_text = isinstance(entry, str)
        # A formula such as SUM would pass over it in silence.
        if is_text and isinstance(saved, float) and _LIKE_A_NUMBER.fullmatch(entry):
            raise Refusal(
                f"`{name}` is the text {entry!r}, where {self.book.address(cell)} takes a finite "
                "number or a date"
            )
        if is_text and _DATE.fullmatch(entry) and not _DATE.fullmatch(str(saved)):
            try:
                if (day := date.fromisoformat(entry)) >= _FIRST_DAY:
                    return float((day - _DAY_ZERO).days)
            except ValueError:
                pass
            raise Refusal(f"`{name}` is {entry}, which is no day from March 1900 on")
        value: Value = float(entry) if type(entry) is int else entry
        return value

    def _set(self, cell: Cell, value: Value) -> None:
        model = self.book.model
        if value is None:
            model.clear_cell_contents(*cell)
        elif isinstance(value, bool):
            model.update_cell_with_bool(*cell, value)
        elif isinstance(value, str):
            model.update_cell_with_text(*cell, value)
        else:
            model.update_cell_with_number(*cell, value)

    def _output(self, name: str) -> Any:
        """A range is a list, or a list of rows, without the blanks at its end."""
        rows = [[self._read(name, cell) for cell in row] for row in self._range(name)]
        if len(rows) == 1 and len(rows[0]) == 1:
            return rows[0][0]
        if len(rows) == 1:
            rows = [[entry] for entry in rows[0]]
        while rows and all(entry in (None, "") for entry in rows[-1]):
            rows.pop()
        return [row[0] if len(row) == 1 else row for row in rows]

    def _read(self, name: str, cell: Cell) -> Value:
        book = self.book
        value: Value = book.model.get_cell_value(*cell)
        if book.is_error(cell):
            same = (it for it in book.formulas if book.model.get_cell_value(*it) == value)
            others = [book.address(it) for it in same if it != cell and book.saved[it] != value]
            also = f", as in {', '.join(others[:3])}" if others else ""
            raise Refusal(f"`{name}` is {value} in {book.address(cell)}{also}")
        is_day = isinstance(value, float) and value.is_integer() and 60 < value < 2_958_466
        if is_day and _shows_a_date(book.model.get_cell_style(*cell)["num_fmt"]):
            return (_DAY_ZERO + timedelta(float(value or 0))).isoformat()
        return value


def _flattened(inputs: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A map's field, or a column of a list of maps, goes to the name `input.field`."""
    for name, value in inputs.items():
        if isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
            fields = dict.fromkeys(field for row in value for field in row)
            value = {field: [row.get(field) for row in value] for field in fields}
        if isinstance(value, dict) and value:
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _shows_a_date(number_format: str) -> bool:
    codes = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", number_format)
    return bool(re.search("[dy]", codes, re.IGNORECASE))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tieout.excel", description=__doc__)
    parser.add_argument("book", type=Path, metavar="BOOK.xlsx")
    parser.add_argument(
        "--tolerance",
        type=float,
        default=1e-9,
        help="how far a cell may be from its saved value, absolute or relative (default: 1e-9)",
    )
    options = parser.parse_args()
    if not 0 <= options.tolerance <= 1e-3:
        parser.error("--tolerance must be from 0 to 0.001")
    channel = Channel()
    try:
        from tieout._workbook import Unusable, Workbook
    except ModuleNotFoundError:
        sys.exit("a workbook needs the IronCalc engine: pip install 'ironcalc>=0.9.1,<0.10'")
    try:
        pricer = _Pricer(Workbook(options.book, options.tolerance))
    except Unusable as problem:
        sys.exit(f"{options.book} {problem}")
    if not pricer.names:
        sys.exit(
            f"{options.book} names no cells; name its inputs and outputs (Formulas > Define Name)"
        )
    if channel.is_asked_for_identity:
        channel.identify({"packages": {"ironcalc": metadata.version("ironcalc")}})
    else:
        channel.answer(pricer.price)


if __name__ == "__main__":
    main()
