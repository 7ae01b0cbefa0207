"""Read record files of any known format, and check what comes out."""

import math
import warnings
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

import numpy as np

from sidesway.errors import InputError, SideswayWarning
from sidesway.files.acceleration import unit_factor
from sidesway.files.limits import MAX_POINTS
from sidesway.records import formats
from sidesway.records.directions import from_name, orientation
from sidesway.records.finding import contents, paths
from sidesway.records.formats.channel import Channel, NotARecordError
from sidesway.records.naming import stem, unique
from sidesway.records.record import Record

# The strongest motion yet recorded is about 4 g. Weak motion is plausible only if its own file
# states the units.
_HIGHEST_PGA, _LOWEST_PGA = 4.5, 0.005  # g
_LONGEST_STEP = 0.05  # s


def read(path: str | Path, dt: float | None = None, units: str | None = None) -> list[Record]:
    """Every channel of a file, folder, glob or zip archive, in g.

    `dt` (s) and `units` (such as "g" or "cm/s2") serve the files that do not state their own.
    """
    return read_all([path], Path(), dt, units)


def read_all(
    patterns: Iterable[str | Path], folder: Path, dt: float | None, units: str | None
) -> list[Record]:
    """The records of several patterns, relative to `folder`. No file is read twice."""
    if dt is not None and not 0 < dt < math.inf:
        raise InputError(f"dt is {dt}. Give the time step in seconds, such as 0.01.")
    if units is not None:
        unit_factor(units)
    files: dict[Path, tuple[Path, bool]] = {}
    for pattern in patterns:
        for path, named in paths(pattern, folder):
            files.setdefault(path.resolve(), (path, named))
    records, skipped = [], []
    for content in (content for path, named in files.values() for content in contents(path, named)):
        try:
            channels = formats.channels(content.data, str(content.path))
            if not content.named:
                _refuse_lists(channels, content.path)
        except NotARecordError as error:
            if content.named:
                raise
            skipped.append(str(error))
        else:
            records += [(content.path, r) for r in _records(channels, content.path, dt, units)]
    if not records:
        raise InputError(skipped[0] if skipped else f"{next(iter(files))} holds no records.")
    if skipped:
        _warn(
            f"Skipped {len(skipped)} file(s) with no acceleration record. The first: {skipped[0]}"
        )
    return unique(records)


def _refuse_lists(channels: list[Channel], path: PurePosixPath) -> None:
    """Folders of plain records often hold a list of their time steps or scale factors too."""
    if all(c.units is None and c.values.any() and (c.values >= 0).all() for c in channels):
        raise NotARecordError(f"{path} has no negative numbers, so it is not ground motion.")


def _records(
    channels: list[Channel], path: PurePosixPath, dt: float | None, units: str | None
) -> list[Record]:
    name, single = stem(path), len(channels) == 1
    recording, direction = from_name(name) if single else (name, "")
    labels = [channel.component or str(i) for i, channel in enumerate(channels, 1)]
    if len(set(labels)) < len(labels):  # several instruments in one file
        labels = [f"{i}_{label}" for i, label in enumerate(labels, 1)]
    records = []
    for label, channel in zip(labels, channels, strict=True):
        source = str(path) if single else f"{path}, channel {label}"
        _require(channel, source, dt, units)
        stated, implied = orientation(channel.component), orientation(direction)
        record = Record(
            name=name if single else f"{name}_{label}",
            dt=_time_step(channel, source, dt),
            acceleration=_in_g(channel, source, units),
            orientation=channel.orientation or (stated if stated != "unknown" else implied),
            event=channel.event,
            recording=channel.recording or recording or path.parent.name or name,
            properties={k: v for k, v in channel.properties.items() if v not in (None, "")}
            | ({"component": channel.component} if channel.component else {}),
        )
        _doubt(record, channel, source)
        records.append(record)
    return records


def _require(channel: Channel, source: str, dt: float | None, units: str | None) -> None:
    lacks = {}
    if channel.dt is None and dt is None:
        lacks["time step"] = ("dt = 0.01", "--dt 0.01")
    if channel.units is None and units is None:
        lacks["units"] = ('units = "g" (or "m/s2", "cm/s2", ...)', "--units g")
    if lacks:
        keys, flags = zip(*lacks.values(), strict=True)
        raise InputError(
            f"{source} does not state its {' or '.join(lacks)}. Add what is right for it, such as "
            f"{' and '.join(keys)} under [records], or {' '.join(flags)} on the command line."
        )
    if not 2 <= len(channel.values) <= MAX_POINTS:
        raise InputError(
            f"{source} has {len(channel.values):,} points, and a record needs 2 to {MAX_POINTS:,}."
        )


def _time_step(channel: Channel, source: str, dt: float | None) -> float:
    step = channel.dt if channel.dt is not None else dt or 0.0
    if not 1e-6 <= step <= 10:
        raise InputError(f"{source}: a time step of {step:g} s cannot be right. Correct it.")
    if dt is not None and not math.isclose(step, dt, rel_tol=1e-4):
        _warn(f"{source} states a time step of {step:g} s, which is used instead of {dt:g} s.")
    return step


def _in_g(channel: Channel, source: str, units: str | None) -> np.ndarray:
    try:
        factor = unit_factor(channel.units or units or "")
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if units is not None and factor != unit_factor(units):
        _warn(f"{source} states its units, {channel.units}, which are used instead of {units}.")
    if not (usable := np.abs(channel.values) < 1e30).all():
        point = int(usable.argmin())
        raise InputError(
            f"{source}: point {point + 1} is {channel.values[point]}. Get a whole record."
        )
    return channel.values * factor


def _doubt(record: Record, channel: Channel, source: str) -> None:
    """Warn of what is legal but probably wrong."""
    if record.pga == 0:
        _warn(f"{source} is zero throughout.")
    elif record.pga > _HIGHEST_PGA or (record.pga < _LOWEST_PGA and channel.units is None):
        _warn(f"{source} has an implausible peak of {record.pga:.3g} g. Check its units.")
    if record.dt > _LONGEST_STEP:
        _warn(f"{source} has a time step of {record.dt:g} s, too long for strong motion. Check it.")
    if not channel.corrected:
        _warn(f"{source} is uncorrected: filter it before you trust its long periods, PGV or PGD.")


def _warn(message: str) -> None:
    warnings.warn(message, SideswayWarning, stacklevel=3)
