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
from collections.abc import Callable
from pathlib import Path
from typing import Any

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
    if not isinstance(parameter.annotation, str):
        return parameter.annotation
    while isinstance(function, functools.partial):
        function = function.func
    module = inspect.getmodule(inspect.unwrap(function))
    known = vars(sys.modules["datetime"]) | {"datetime": sys.modules["datetime"]}
    try:
        return eval(parameter.annotation, known | (vars(module) if module else {}))
    except (NameError, AttributeError, SyntaxError, TypeError):
        return None


def _described(error: BaseException) -> str:
    """The exception's message, and the last line of the user's own code that it came through."""
    from tieout._identity import is_library, shown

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


def _load(module: str, name: str) -> Callable[..., object]:
    """Imports the function, or exits with the reason."""
    try:
        # Unlike `import_module`, this keeps the import system's frames out of a traceback.
        __import__(module)
    except Exception as error:  # noqa: BLE001 (whatever it is, the user must see it)
        frames = error.__traceback__.tb_next if error.__traceback__ else None
        traceback.print_exception(type(error), error, frames)
        sys.exit(f"cannot import `{module}`")
    function: Any = sys.modules[module]
    for part in name.split("."):
        function = getattr(function, part, None)
    if not callable(function):
        file = getattr(sys.modules[module], "__file__", None)
        sys.exit(f"`{module}` has no function `{name}`; it was imported from {file}")
    found: Callable[..., object] = function
    return found


def _identity(target: str, module: str, name: str, loaded: set[str]) -> dict[str, dict[str, str]]:
    from tieout._identity import identity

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
    if module.endswith(".py"):
        if not os.path.isfile(module):
            parser.error(f"there is no file {module}")
        options.path.insert(0, os.path.dirname(module))
        module = Path(module).stem
    sys.path[:0] = map(os.path.abspath, options.path)
    # Bytecode is reused after an edit that keeps the file's size and second, under the new hash.
    sys.dont_write_bytecode = True

    channel, earlier = Channel(), set(sys.modules)
    function = _load(module, name)
    if channel.is_asked_for_identity:
        channel.identify(_identity(options.target, module, name, set(sys.modules) - earlier))
    else:
        channel.answer(_Function(function).price)


if __name__ == "__main__":
    main()
