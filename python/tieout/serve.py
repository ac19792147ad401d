"""Answers tieout's pricer protocol with a plain Python function.

Inputs are keyword arguments, and those annotated `date` or `int` are converted. The function
returns its outputs by name. An exception refuses that one request.
"""

import argparse
import functools
import hashlib
import inspect
import os
import sys
import traceback
import types
import typing
from collections.abc import Callable
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from tieout._identity import identity, is_library, shown
from tieout._protocol import Channel, Refusal, Request
from tieout._values import converted, outputs

__all__ = ["main"]


class _Function:
    """A function, called as a request asks."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        try:
            parameters = dict(inspect.signature(function).parameters)
        except ValueError:  # Compiled functions may not show theirs.
            parameters = {}
        self.annotations = {name: _annotation(it, function) for name, it in parameters.items()}
        # With a default, `model` or `outputs` is a setting of the function's own.
        required = {name for name, it in parameters.items() if it.default is it.empty}
        self.extras = ({"seed"} & parameters.keys()) | ({"model", "outputs"} & required)

    def price(self, request: Request) -> dict[str, Any]:
        request.setdefault("seed", 0)
        given = {name: request.get(name) for name in self.extras} | request["inputs"]
        arguments = {
            name: converted(value, self.annotations.get(name), name)
            for name, value in given.items()
        }
        try:
            return outputs(self.function(**arguments), request.get("outputs"))
        except Refusal:
            raise
        except (Exception, SystemExit) as error:
            raise Refusal(_described(error)) from error


def _annotation(parameter: inspect.Parameter, function: Any) -> Any:
    """Each is resolved alone, so that a name which only a type checker imports spoils no other."""
    while isinstance(function, functools.partial):
        function = function.func
    module = inspect.getmodule(inspect.unwrap(function))
    known = vars(sys.modules["datetime"]) | {"datetime": sys.modules["datetime"]}
    try:
        holder = types.SimpleNamespace(__annotations__={"it": parameter.annotation})
        return typing.get_type_hints(holder, known | (vars(module) if module else {}))["it"]
    except (NameError, AttributeError, SyntaxError, TypeError):
        return parameter.annotation


def _described(error: BaseException) -> str:
    """The exception's message, and the last line of the user's own code that it came through."""
    places = [
        (Path(frame.f_code.co_filename), frame.f_globals.get("__name__", ""), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__package__") != "tieout"
    ]
    own = [place for place in places if place[0].is_file() and not is_library(place[0])]
    message = f"{type(error).__name__}: {error}".removesuffix(": ")
    if not places:
        return message
    path, module, line = (own or places)[-1]
    return f"{message} (at {shown(path, module)}:{line})"


def _ignore_bytecode() -> None:
    """Compiles the user's own modules from the source that is hashed.

    Python would reuse old bytecode after an edit that keeps a file's size and time.
    """
    usual = SourceFileLoader.get_code

    def get_code(self: SourceFileLoader, fullname: str) -> types.CodeType | None:
        if is_library(Path(self.path)):
            return usual(self, fullname)
        return self.source_to_code(self.get_data(self.path), self.path)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]
    sys.dont_write_bytecode = True


def _load(module: str, name: str, wanted: str | None) -> Callable[..., object]:
    """Imports the function, or exits with the reason."""
    try:
        # Unlike `import_module`, this keeps the import system's frames out of a traceback.
        __import__(module)
    except Exception as error:  # noqa: BLE001 (whatever it is, the user must see it)
        frames = error.__traceback__.tb_next if error.__traceback__ else None
        traceback.print_exception(type(error), error, frames)
        sys.exit(f"cannot import `{module}`")
    function: Any = sys.modules[module]
    file = getattr(function, "__file__", None)
    if wanted and os.path.realpath(file or "") != wanted:
        sys.exit(f"`{module}` is also the name of {file or 'a built-in module'}; rename your file")
    for part in name.split("."):
        function = getattr(function, part, None)
    if not callable(function):
        sys.exit(f"`{module}` has no function `{name}`; it was imported from {file}")
    found: Callable[..., object] = function
    return found


def _identity(target: str, module: str, name: str, loaded: set[str]) -> dict[str, dict[str, str]]:
    found = identity(module, loaded)
    # A copy of the module, or a second name for the function, is the same pricer.
    names = vars(sys.modules[module])
    first = min((it for it in names if names[it] is names.get(name, names)), default=name)
    code = " ".join([first, *sorted(found["files"].values())])
    return found | {"arguments": {target: hashlib.sha256(code.encode()).hexdigest()}}


def main(arguments: list[str] | None = None) -> None:
    """Serves as `arguments` say, or else the command line."""
    parser = argparse.ArgumentParser(prog="python -m tieout.serve", description=__doc__)
    parser.add_argument("target", metavar="MODULE:FUNCTION", help="or FILE.py:FUNCTION")
    parser.add_argument(
        "--path", action="append", default=[], metavar="DIR", help="a folder to import from"
    )
    options = parser.parse_args(arguments)
    module, _, name = options.target.rpartition(":")
    if not (module and name):
        parser.error(f"`{options.target}` names no function: write it as in `pricer:price`")
    file = os.path.realpath(module) if module.endswith(".py") else None
    if file:
        if not os.path.isfile(module):
            parser.error(f"there is no file {module}")
        options.path.insert(0, os.path.dirname(module))
        module = Path(module).stem
    sys.path[:0] = map(os.path.abspath, options.path)
    _ignore_bytecode()

    channel, earlier = Channel(), set(sys.modules)
    function = _load(module, name, file)
    if channel.is_asked_for_identity:
        channel.identify(_identity(options.target, module, name, set(sys.modules) - earlier))
    else:
        channel.answer(_Function(function).price)


if __name__ == "__main__":
    main()
