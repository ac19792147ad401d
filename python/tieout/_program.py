"""Finding and running the `tieout` program."""

import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence


class InvalidInput(Exception):
    """tieout refused an option, a spec or a data file, so nothing was checked."""


def find_program() -> str:
    """The one that TIEOUT names, or else this package's own, or else the one on the PATH."""
    # It is slow to import, and every pricer's process imports this module.
    from importlib import metadata

    candidates = ["tieout"]
    with contextlib.suppress(metadata.PackageNotFoundError):
        files = metadata.files("tieout") or []
        candidates[:0] = [str(it.locate()) for it in files if it.name in ("tieout", "tieout.exe")]
    if named := os.environ.get("TIEOUT"):
        candidates = [named]
    for path in filter(None, map(shutil.which, candidates)):
        return os.path.abspath(path)
    raise FileNotFoundError(f"found no program `{candidates[0]}`: install tieout, or set TIEOUT")


def environment() -> dict[str, str]:
    """Ours, but that `python` in a pricer's command is this one, as if it had been activated."""
    folders = [os.path.dirname(sys.executable), *os.get_exec_path()]
    return os.environ | {"PATH": os.pathsep.join(folders)}


def run_check(arguments: Sequence[str], cwd: str | os.PathLike[str] | None = None) -> str:
    """Runs `tieout check`, and gives what it printed: its warnings, then its report."""
    plain = environment() | {"NO_COLOR": "1"}
    plain.pop("CLICOLOR_FORCE", None)
    done = subprocess.run(
        [find_program(), "check", *arguments],
        cwd=cwd,
        env=plain,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    lines = done.stderr.splitlines(keepends=True)
    remarks = "".join(line for line in lines if not line.startswith("checking: "))
    if done.returncode == 2:
        raise InvalidInput(remarks.strip())
    if done.returncode not in (0, 1, 3):
        raise ChildProcessError(f"tieout ended with status {done.returncode}\n{remarks}".strip())
    return remarks + done.stdout
