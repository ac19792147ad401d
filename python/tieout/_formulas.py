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
    """The functions that the formula calls, in capitals, but for those that it defines itself."""
    tokens = _TOKEN.findall(formula.upper())
    return {token[:-1] for token in tokens if len(token) > 1 and token[-1] == "("} - set(tokens)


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

    Inside `IF`, Excel too takes one cell of a range.
    """
    calls, kept = [], []
    for token in _TOKEN.findall(formula):
        if token.endswith("("):
            calls.append(token.upper())
        elif token == ")" and calls:
            calls.pop()
        if token != "@" or "SUMPRODUCT(" not in calls or "IF(" in calls:
            kept.append(token)
    return "".join(kept)
