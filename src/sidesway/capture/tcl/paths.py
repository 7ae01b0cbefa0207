"""Finding the files of a Tcl script that was written on another machine."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath

_WORD = re.compile(r'"([^"\n$\[]*/[^"\n]*)"|([^\s";{}\[\]]*/[^\s";{}\[\]]*)|source\s+([\w.-]+)')


def is_absolute(name: str) -> bool:
    """On any system."""
    return bool(PureWindowsPath(name).anchor)


def in_any_case(folder: Path, parts: Sequence[str]) -> Path | None:
    """What Windows would find at this path."""
    for part in parts:
        if (folder / part).exists():
            folder /= part
            continue
        try:
            folder = next(path for path in folder.iterdir() if path.name.lower() == part.lower())
        except (StopIteration, OSError):
            return None
    return folder


def moved(name: str, folders: Sequence[Path]) -> Path | None:
    """What an absolute path of the author's is here: the longest tail of it under `folders`."""
    parts = PureWindowsPath(name).parts[1:]
    places = (in_any_case(f, parts[start:]) for start in range(len(parts)) for f in folders)
    return next(filter(None, places), None)


def mentioned(source: str, folders: Sequence[Path]) -> Iterator[Path]:
    """The files and folders that a script names. It runs in the first of `folders`."""
    code = re.sub(r"(?m)(^|;)\s*#.*", "", source)
    for name in {"".join(groups) for groups in _WORD.findall(code)}:
        if not re.search(r"[A-Za-z]", name) or "$" in name or len(name) > 250:
            continue
        if not is_absolute(name):
            # From its own folder, or from one above it where its author starts it.
            places = (in_any_case(folder, PureWindowsPath(name).parts) for folder in folders)
            path = next(filter(None, places), None)
        else:
            deep = len(PureWindowsPath(name).parts) > 2
            path = moved(name, folders) if deep and not Path(name).exists() else None
        if path:
            yield path.resolve()
