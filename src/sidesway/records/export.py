"""Records and spectra as tables and files for other programs."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sidesway.errors import InputError
from sidesway.files import replacing
from sidesway.records.formats import peer
from sidesway.records.intensities import measures
from sidesway.records.record import Record

_UNITS = {"pga": "g", "pgv": "m_s", "pgd": "m", "arias": "m_s", "duration": "s"}
_UNITS |= {"sa": "g", "sa_avg": "g", "cav": "m_s", "fiv3": "m_s"}


def describe(record: Record, period: float | None = None) -> dict[str, Any]:
    """All that is known of a record, with the unit at the end of each measure's name."""
    measured = measures(record, period)
    return {
        "name": record.name,
        "dt": record.dt,
        "points": record.points,
        **{
            f"{name}_{_UNITS[name]}" if name in _UNITS else name: measured[name]
            for name in measured
        },
        "orientation": record.orientation,
        "event": record.event,
        "recording": record.recording,
        **record.properties,
    }


def write_records(records: list[Record], folder: Path, form: str) -> list[Path]:
    """One file a record, in g, as "at2", "csv" or "txt". No file is overwritten."""
    suffix, written = _FORMS[form]
    paths = [folder / (_file_name(record.name) + suffix) for record in records]
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder to write to.")
    taken = set()
    for path in paths:
        if path.exists() or path.name.casefold() in taken:
            raise InputError(f"{path} would be overwritten. Remove it, or name another folder.")
        taken.add(path.name.casefold())
    for record, path in zip(records, paths, strict=True):
        with replacing(path) as temporary:
            temporary.write_text(written(record), encoding="utf-8", errors="replace")
    return paths


def _file_name(name: str) -> str:
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]|^\.', "_", name)


def _csv(record: Record) -> str:
    direction = {"vertical": " up", "horizontal": " horizontal", "unknown": ""}[record.orientation]
    rows = (f"{t:.12g},{a:.9g}\n" for t, a in zip(record.time, record.acceleration, strict=True))
    return f"time (s),acceleration{direction} (g)\n" + "".join(rows)


def _bare_values(record: Record) -> str:
    """What an OpenSees Path series reads: no header, so it must be told dt."""
    return "".join(f"{value:.9g}\n" for value in record.acceleration)


_FORMS: dict[str, tuple[str, Callable[[Record], str]]] = {
    "at2": (".AT2", peer.written),
    "csv": (".csv", _csv),
    "txt": (".txt", _bare_values),
}
