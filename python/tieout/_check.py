"""`tieout.check`, and its result."""

from __future__ import annotations

import html
import json
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from tieout._program import InvalidInput, run_check

if TYPE_CHECKING:
    import pandas

__all__ = ["InvalidInput", "Result", "check"]

AnyPath = str | os.PathLike[str]


@dataclass(frozen=True, repr=False)
class Result:
    """One run. It is true only if its verdict is `pass`, so `assert tieout.check()` is a gate."""

    json: dict[str, Any]
    """The whole result, as `--format json` prints it."""
    text: str
    """The warnings and the report for a terminal."""
    html: str
    """The validation report."""

    @property
    def verdict(self) -> Literal["pass", "fail", "error"]:
        verdict: Literal["pass", "fail", "error"] = self.json["verdict"]
        return verdict

    @property
    def counts(self) -> dict[str, int]:
        """The number of checks, by verdict."""
        return dict(self.json["counts"])

    @property
    def checks(self) -> list[dict[str, Any]]:
        """Every check, sorted by id, with the fields of the JSON result."""
        checks: list[dict[str, Any]] = self.json["checks"]
        return checks

    def to_frame(self) -> pandas.DataFrame:
        """The checks, one to a row, with columns such as `inputs.spot` and `detail.message`."""
        import pandas

        return pandas.json_normalize(self.checks, max_level=1)

    def __bool__(self) -> bool:
        return self.verdict == "pass"

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles out of the notebook.
        style = "width: 100%; height: 40em; border: 0; background: white"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def check(
    paths: AnyPath | Iterable[AnyPath] = "specs",
    pricer: str | Callable[..., object] | None = None,
    *,
    only: str | Iterable[str] = (),
    locked: bool = False,
    as_of: date | str | None = None,
    seed: int = 0,
    options: str | Iterable[str] = (),
    cwd: AnyPath | None = None,
) -> Result:
    """Runs `tieout check` on the specs at `paths`. A red run is a result, not an exception.

    `pricer` is a name from tieout.yaml, a command, or a function at the top level of a module.
    `options` are further flags, such as `--with challenger`. Paths start from `cwd`.

    Raises `InvalidInput` if an option, a spec or a data file is refused.
    """
    specs = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    if not specs:
        raise InvalidInput("no path was given, so nothing would be checked")
    flags = shlex.split(options) if isinstance(options, str) else list(options)
    flags += [f"--only={glob}" for glob in ([only] if isinstance(only, str) else only)]
    flags += [f"--seed={seed}"] if seed else []
    flags += ["--locked"] if locked else []
    flags += [] if as_of is None else [f"--as-of={as_of}"]
    if pricer is not None:
        flags.append(f"--pricer={pricer if isinstance(pricer, str) else _command(pricer, cwd)}")
    with tempfile.TemporaryDirectory() as folder:
        result, page = Path(folder, "result.json"), Path(folder, "report.html")
        flags += [f"--report={result}", f"--report={page}"]
        text = run_check([*flags, "--", *(os.fspath(it) for it in specs)], cwd)
        return Result(json.loads(result.read_bytes()), text, page.read_text(encoding="utf-8"))


def _command(function: Callable[..., object], cwd: AnyPath | None) -> str:
    """The command that serves `function` from its file."""
    module = sys.modules.get(getattr(function, "__module__", ""))
    name, file = getattr(function, "__name__", ""), getattr(module, "__file__", None)
    is_importable = module and module.__name__ != "__main__" and vars(module).get(name) is function
    if not (module and file and is_importable):
        raise InvalidInput(
            f"another process cannot import {function!r}: define it at the top level of a module "
            "(in a notebook, with `%%writefile pricer.py`), and import it from there"
        )
    depth = module.__name__.count(".") + hasattr(module, "__path__")
    root, here = Path(file).resolve().parents[depth], Path(cwd or ".").resolve()
    folder = root.relative_to(here) if root.is_relative_to(here) else root
    words = [sys.executable, "-m", "tieout.serve", f"{module.__name__}:{name}"]
    return shlex.join(words if root == here else [*words, "--path", str(folder)])
