"""Finding, before a script runs, the code and data that it loads from outside its own folder."""

import ast
import contextlib
import importlib.machinery
import os
import re
import sys
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path

from sidesway.capture.cells import code_cells
from sidesway.capture.tcl.paths import mentioned
from sidesway.errors import InputError

_HIGHEST = 4  # folders above the script in which its repository may begin


def python_statements(script: Path) -> list[ast.stmt]:
    """Of a script or a notebook, as far as they can be read."""
    return _statements(_sources(script))


def _sources(script: Path) -> tuple[str | bytes, ...]:
    with contextlib.suppress(OSError, InputError):
        content = script.read_bytes()
        notebook = script.suffix.lower() == ".ipynb"
        return tuple(code_cells(content, script.name).values()) if notebook else (content,)
    return ()


def _statements(sources: Iterable[str | bytes]) -> list[ast.stmt]:
    statements = []
    for source in sources:
        with contextlib.suppress(SyntaxError, ValueError):
            statements += ast.parse(source).body
    return statements


@lru_cache(maxsize=64)  # each change of an argument looks again
def _imports_and_constants(sources: tuple[str | bytes, ...]) -> list[ast.AST]:
    nodes = (node for each in _statements(sources) for node in ast.walk(each))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom | ast.Constant)]


def loaded_from_above(script: Path) -> dict[Path, Path]:
    """Those files and folders, each with the folder that the script finds it from."""
    folders = []
    for folder in script.parents[: _HIGHEST + 1]:
        folders.append(folder)
        if (folder / ".git").exists():
            break
    return {
        path: home
        for path, home in _loaded(script, folders).items()
        if not path.is_relative_to(script.parent) or home != script.parent
    }


def working_folder(script: Path, root: Path) -> Path:
    """The script's own, unless its data files are all named from one above it, up to `root`."""
    folders = [folder for folder in script.parents if folder.is_relative_to(root)]
    if len(folders) == 1:
        return script.parent
    files = [script, *(path for path in _loaded(script, folders) if path.suffix == ".py")]
    names = {name for file in files for name in _paths_in(file)}
    homes = (folder for folder in folders if any((folder / name).is_file() for name in names))
    return next(homes, script.parent)


def _loaded(script: Path, folders: list[Path]) -> dict[Path, Path]:
    loaded, files = {script: script.parent}, [script]
    for file in files:
        tcl = file.suffix.lower() == ".tcl"
        named = (
            _of_tcl(file, folders)
            if tcl
            else chain(_of_python(file, folders), _data(file, folders))
        )
        for path, home in named:
            if path not in loaded and path.suffix.lower() in (".py", ".tcl"):
                files.append(path)
            loaded.setdefault(path, home)
    return loaded


def _paths_in(file: Path) -> set[str]:
    """The texts in Python code that could be relative paths with a folder in them."""
    nodes = _imports_and_constants(_sources(file))
    texts = (n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str))
    return {text for text in texts if re.fullmatch(r"[\w.][\w .-]{0,80}(/[\w .-]{1,80})+/?", text)}


def _data(file: Path, folders: list[Path]) -> Iterator[tuple[Path, Path]]:
    for name in _paths_in(file):
        for folder in folders[:1] if name.startswith("..") else folders:
            path = Path(os.path.normpath(folder / name))
            homes = [f for f in folders[folders.index(folder) :] if path.is_relative_to(f)]
            if homes and path not in folders and os.path.exists(path):  # noqa: PTH110
                yield path, homes[0]
                break


def _of_tcl(file: Path, folders: list[Path]) -> Iterator[tuple[Path, Path]]:
    with contextlib.suppress(OSError):
        for path in mentioned(file.read_text(encoding="utf-8", errors="replace"), folders):
            homes = [folder for folder in folders if path.is_relative_to(folder)]
            if homes and path not in folders:
                yield path, homes[0]


def _of_python(file: Path, folders: list[Path]) -> Iterator[tuple[Path, Path]]:
    for node in _imports_and_constants(_sources(file)):
        homes = folders
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
            homes = list(file.parents[node.level - 1 : node.level]) if node.level else folders
        else:
            continue
        for name in names:
            parts = name.split(".")
            absolute = homes is folders
            home = next((home for home in homes if _holds(home, parts[0])), None)
            if not home or (absolute and home != folders[0] and _is_installed(parts[0])):
                continue
            if (home / parts[0]).is_dir():
                yield home / parts[0], home  # with the data that it may read
            for depth in range(1, len(parts) + 1):
                module = home.joinpath(*parts[:depth])
                for path in module.with_name(f"{module.name}.py"), module / "__init__.py":
                    if path.is_file():
                        yield path, home


def _holds(folder: Path, name: str) -> bool:
    package = folder / name
    return (
        (folder / f"{name}.py").is_file()
        or any(package.glob("*.py"))
        or any(package.glob("*/*.py"))
    )


def _is_installed(name: str) -> bool:
    here = ("", str(Path.cwd()))  # which the script's process does not search
    folders = [folder for folder in sys.path if folder not in here]
    return name in sys.stdlib_module_names or bool(
        importlib.machinery.PathFinder.find_spec(name, folders)
    )
