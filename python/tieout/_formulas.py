"""Excel formulas as text: what they call, and the forms that the engine needs spelt out."""

import itertools
import re
from collections.abc import Mapping

_TOKEN = re.compile(
    r"""
    "(?:[^"]|"")*" | '(?:[^']|'')*'   # text, or a quoted sheet
    | \[(?:[^][]|\[[^][]*\])*\]       # a table's column
    | [\w.\\$]+[(!]?                  # a function, sheet, name, cell or number
    | .
    """,
    re.VERBOSE | re.DOTALL,
)


def functions(formula: str) -> set[str]:
    """The functions that the formula calls, in capitals."""
    tokens = _TOKEN.findall(formula.upper())
    return {token[:-1] for token in tokens if len(token) > 1 and token[-1] == "("}


def words(formula: str) -> set[str]:
    """Its tokens in capitals, among which are the names that it reads or defines."""
    return set(_TOKEN.findall(formula.upper()))


def is_relative(formula: str) -> bool:
    """Whether it has a reference that moves with the cell that uses it, such as `$A1` or `A:A`."""
    bare = re.sub(r""""[^"]*"|'[^']*'|\[[^]]*\]|[\w.]+[(!]""", " ", formula.upper())
    cell = r"[A-Z]{1,3}\$?\d+|\$[A-Z]{1,3}\d+|[A-Z]{1,3}:[A-Z]{1,3}|\d+:\d+"
    return bool(re.search(rf"(?<![\w.$])(?:{cell})(?![\w.])", bare))


def reads_another_workbook(formula: str) -> bool:
    """Whether it holds `'[Book]Sheet'!`, `[Book]Sheet!` or `[Book]!`."""
    pairs = itertools.pairwise(_TOKEN.findall(formula)) if "[" in formula else ()
    return any(it[0] in "['" and "[" in it and after[-1] == "!" for it, after in pairs)


def expanded(formula: str, names: Mapping[str, str]) -> str:
    """With each of the `names`, which are in lower case, replaced by its own formula."""

    def replace(token: re.Match[str]) -> str:
        name = token[0].lower()
        if name not in names:
            return token[0]
        others = {other: text for other, text in names.items() if other != name}
        return f"({expanded(names[name], others)})"

    return _TOKEN.sub(replace, formula) if names else formula


def with_whole_ranges(formula: str) -> str:
    """Without the `@` that the engine puts in `SUMPRODUCT(EXP(range))`, where Excel takes it whole.

    Inside an `IF` that is itself inside the `SUMPRODUCT`, Excel too takes one cell of a range.
    """
    calls, kept = [], []
    for token in _TOKEN.findall(formula):
        if token.endswith("("):
            calls.append(token.upper())
        elif token == ")" and calls:
            calls.pop()
        deciding = [call for call in calls if call in ("SUMPRODUCT(", "IF(")]
        if token != "@" or deciding[-1:] != ["SUMPRODUCT("]:
            kept.append(token)
    return "".join(kept)
