"""Values between the protocol's JSON and a Python function."""

import dataclasses
import numbers
import sys
import types
import typing
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any

from tieout._protocol import Refusal

_LISTS = (list, tuple, Sequence, Collection, Iterable)


def converted(value: Any, annotation: Any, name: str) -> Any:
    """The input `value` as the type that its parameter is annotated with."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, typing.NewType):
        return converted(value, annotation.__supertype__, name)
    if origin is typing.Annotated:
        return converted(value, arguments[0], name)
    if origin in (typing.Union, types.UnionType):
        if value is None and type(None) in arguments:
            return None
        return _as_any_of(value, [it for it in arguments if it is not type(None)], name)
    if origin in _LISTS and arguments and isinstance(value, list):
        is_fixed = origin is tuple and arguments[-1] is not ...
        kinds = arguments if is_fixed else arguments[:1] * len(value)
        if len(kinds) != len(value):
            raise Refusal(f"`{name}` has {len(value)} entries, and must have {len(kinds)}")
        entries = [converted(it, kinds[n], f"{name}[{n}]") for n, it in enumerate(value)]
        return tuple(entries) if origin is tuple else entries
    if origin in (dict, Mapping) and arguments and isinstance(value, dict):
        return {key: converted(it, arguments[1], f"{name}.{key}") for key, it in value.items()}
    if annotation is date or annotation is datetime:
        try:
            return annotation.fromisoformat(value)
        except (TypeError, ValueError):
            raise Refusal(f"`{name}` is {value!r}, which is no date such as 2026-06-30") from None
    if annotation is int:
        if isinstance(value, int | float) and value % 1 == 0:
            return int(value)
        raise Refusal(f"`{name}` is {value!r}, which is no whole number")
    if annotation is float and (type(value) is int or value in ("NaN", "Infinity", "-Infinity")):
        return float(value)
    return value


def _as_any_of(value: Any, kinds: list[Any], name: str) -> Any:
    if type(value) in kinds:
        return value
    # `float` takes whatever it is given, so it comes last.
    first, *others = sorted(kinds, key=lambda kind: kind is float)
    try:
        return converted(value, first, name)
    except Refusal:
        if not others:
            raise
        return _as_any_of(value, others, name)


def outputs(returned: Any, wanted: Sequence[str] | None) -> dict[str, Any]:
    """What a function returned, by name. A field that nobody asks for may be of any type."""
    fields = _fields(returned)
    if fields is None:
        raise Refusal(
            f"the function returned a `{type(returned).__name__}`, and must return its outputs by "
            f'name, as in {{"{wanted[0] if wanted else "price"}": value}}'
        )
    answer = {}
    for name, value in fields.items():
        try:
            answer[name] = plain(value, name)
        except Refusal:
            if wanted is None or name in wanted:
                raise
    return answer


def plain(value: Any, name: str) -> Any:
    """`value` as numbers, text, booleans, lists and maps. A missing value is None, which fails."""
    if value is None or type(value) in (float, int, str, bool):
        return value
    # Neither library is imported here: a value can be theirs only if the pricer has done so.
    numpy, pandas = sys.modules.get("numpy"), sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    if pandas and isinstance(value, pandas.DataFrame):
        columns = [(key, plain(it, f"{name}.{key}")) for key, it in _columns(value).items()]
        return [{key: column[row] for key, column in columns} for row in range(len(value))]
    if pandas and isinstance(
        value, pandas.Series | pandas.Index | pandas.api.extensions.ExtensionArray
    ):
        value = _fields(value) or value.tolist()
    elif numpy and isinstance(value, numpy.ndarray | numpy.generic):
        # At their finest, NumPy's dates and durations would become counts of nanoseconds.
        units = {"M": "datetime64[us]", "m": "timedelta64[us]"}
        value = (
            value.astype(units[kind]) if (kind := value.dtype.kind) in units else value
        ).tolist()
    if isinstance(value, Enum):
        return plain(value.value, name)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if (fields := _fields(value)) is not None:
        return {key: plain(it, f"{name}.{key}") for key, it in fields.items()}
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [plain(it, f"{name}[{index}]") for index, it in enumerate(value)]
    raise Refusal(
        f"the output `{name}` is a `{type(value).__name__}`; return a real number, text, a date, "
        "or a list or mapping of them"
    )


def _fields(value: Any) -> dict[str, Any] | None:
    """The parts of a value that names its parts."""
    pandas = sys.modules.get("pandas")
    if isinstance(value, Mapping):
        return _by_name(list(value.items()))
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value))
    if pandas and isinstance(value, pandas.DataFrame):
        return _columns(value)
    if pandas and isinstance(value, pandas.Series) and value.index.inferred_type == "string":
        return _by_name(list(value.items()))
    return None


def _columns(frame: Any) -> dict[str, Any]:
    """A DataFrame's columns, after its index if that has a name of its own."""
    if all(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    return _by_name([(key, column.tolist()) for key, column in frame.items()])


def _by_name(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    named = {}
    for key, value in pairs:
        name = key if type(key) is str else plain(key, str(key))
        name = name if type(name) is str else f"{name}"
        if name in named:
            raise Refusal(f"the function returned two values called `{name}`")
        named[name] = value
    return named
