"""What a Python pricer consists of: the hashes of its own files, and the versions of packages."""

import ast
import contextlib
import hashlib
import inspect
import os
import platform
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name, spec_from_file_location
from pathlib import Path


def identity(own: str, loaded: Iterable[str] = ()) -> dict[str, dict[str, str]]:
    """Of the module `own`, the modules that importing it `loaded`, and those it may import later.

    A module of an installed package counts by that package's version. Any other is hashed, as is
    all of the package that holds `own`, since its version need not change with its code.
    """
    installed, files = _installed(), {}
    packages = {"python": platform.python_version()}
    waiting, seen = [own, *loaded], set()
    # Code may put a folder on `sys.path`, or run a file, that only its text mentions.
    folders: list[str] = []
    scripts: dict[str, ModuleSpec | None] = {}
    missing: list[str] = []
    while waiting:
        name = waiting.pop()
        if name in seen:
            continue
        seen.add(name)
        parent, top = name.rpartition(".")[0], name.partition(".")[0]
        is_own = top == own.partition(".")[0]
        if name in scripts:
            spec, name = scripts[name], ""
        else:
            waiting += [parent] if parent else []
            spec = _find(name, folders) if is_own or top not in ("tieout", "__main__") else None
            missing += [] if spec else [name]
        if not (spec and spec.origin and spec.has_location):
            continue
        path = Path(os.path.abspath(spec.origin))
        package = installed.get(str(path))
        if package:
            packages[package[0]] = package[1]
        if is_own or not (package or _is_standard(top, path)):
            source = _read(spec, path)
            files[shown(path, name)] = hashlib.sha256(source).hexdigest()
            nodes = _nodes(source) if path.suffix == ".py" else []
            waiting += _imports(nodes, spec)
            for place in _mentioned(nodes, path.parent):
                if place.endswith(".py") and os.path.isfile(place):
                    scripts[place] = spec_from_file_location("script", place)
                    waiting.append(place)
                elif place not in folders and os.path.isdir(place):
                    folders.append(place)
                    seen -= set(missing)
                    waiting, missing = waiting + missing, []
    return {"files": files, "packages": packages}


def shown(path: Path, module: str) -> str:
    """A module's file under a name that is the same on another machine."""
    if path.is_relative_to(Path.cwd()) and not is_library(path):
        return path.relative_to(Path.cwd()).as_posix()
    return "/".join(path.parts[-1 - module.count(".") - (path.stem == "__init__") :])


def is_library(path: Path) -> bool:
    """Whether the file was installed, with Python or into it."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return is_installed or path.is_relative_to(sysconfig.get_path("stdlib"))


def _is_standard(top: str, path: Path) -> bool:
    # A user's own `calendar.py` has a standard name too.
    is_listed = top in sys.stdlib_module_names or top.startswith("_sysconfigdata")
    return is_listed and (is_library(path) or path.suffix != ".py")


def _installed() -> dict[str, tuple[str, str]]:
    """The name and version of the package that each installed file belongs to."""
    # It is slow to import, and every pricer's process imports this module.
    from importlib import metadata

    owners = {}
    for package in metadata.distributions():
        if (record := package.read_text("RECORD")) and package.read_text("METADATA"):
            about, root = package.metadata, os.path.abspath(str(package.locate_file("")))
            is_direct = bool(package.read_text("direct_url.json"))
            owner = (about["Name"], about["Version"] + _build(record) * is_direct)
            for line in record.splitlines():
                owners[os.path.join(root, *line.partition(",")[0].split("/"))] = owner
    return owners


def _build(record: str) -> str:
    """What tells apart two installs from a folder or repository, which may share one version."""
    lines = (line for line in record.splitlines() if "=" in line and ".dist-info/" not in line)
    code = sorted(line for line in lines if not line.startswith(".."))
    return f" (build {hashlib.sha256(' '.join(code).encode()).hexdigest()[:12]})"


def _find(name: str, also: list[str]) -> ModuleSpec | None:
    """Where a module is, without running it or its parents."""
    if (module := sys.modules.get(name)) is not None:
        # A lazy module runs at the first ordinary look at an attribute.
        spec = inspect.getattr_static(module, "__spec__", None)
        return spec if isinstance(spec, ModuleSpec) and spec.name == name else None
    parent, _, last = name.rpartition(".")
    if not parent:
        return find_spec(name) or PathFinder.find_spec(name, also)
    above = _find(parent, also)
    folders = list(above.submodule_search_locations or []) if above else []
    if found := PathFinder.find_spec(last, folders):
        found.name = name
        if not found.has_location:
            found.submodule_search_locations = [os.path.join(it, last) for it in folders]
    return found


def _read(spec: ModuleSpec, path: Path) -> bytes:
    # The loader can also read from a zip.
    read = getattr(spec.loader, "get_data", None)
    return bytes(read(str(path))) if read else path.read_bytes()


def _nodes(source: bytes) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return []


def _texts(nodes: Iterable[ast.AST]) -> list[str]:
    return [it.value for it in nodes if isinstance(it, ast.Constant) and isinstance(it.value, str)]


def _mentioned(nodes: list[ast.AST], folder: Path) -> list[str]:
    """Each text in the source as a path, from the current folder and from the source's own."""
    texts = [it for it in _texts(nodes) if it.isprintable() and 0 < len(it) < 260]
    # Looking at a network path, or at a URL without its scheme, could take long.
    texts = [it for it in texts if not it.replace("\\", "/").startswith("//")]
    return [os.path.abspath(os.path.join(root, it)) for it in texts for root in (".", folder)]


def _imports(nodes: list[ast.AST], spec: ModuleSpec) -> Iterator[str]:
    """Each name that the source may import as a module, even from within a function."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call):
            called = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
            if called in ("import_module", "__import__", "run_module"):
                for text in filter(None, _texts(node.args[:1])):
                    with contextlib.suppress(ImportError):
                        yield resolve_name(text, (_texts(node.args[1:2]) or [spec.parent or ""])[0])
        elif isinstance(node, ast.ImportFrom):
            try:
                module = resolve_name("." * node.level + (node.module or ""), spec.parent)
            except ImportError:
                continue
            yield from (f"{module}.{alias.name}" for alias in node.names)
