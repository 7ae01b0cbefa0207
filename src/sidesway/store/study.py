"""The part of results.h5 that says what was asked and what was concluded."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from sidesway.records.record import Motion, Record
from sidesway.runs.bundle import Bundle
from sidesway.store import layout

if TYPE_CHECKING:
    import pandas as pd


def plain(value: Any) -> Any:
    """Fit for strict JSON: NaN and infinity become null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "_asdict") or hasattr(value, "__dataclass_fields__"):
        value = value._asdict() if hasattr(value, "_asdict") else vars(value)
    if isinstance(value, Mapping):
        return {str(key): plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def write_study(
    group: h5py.Group,
    documents: Mapping[str, Any],
    tables: Mapping[str, "pd.DataFrame"],
    motions: Iterable[Motion],
    bundle: Bundle | None,
) -> None:
    for name, document in documents.items():
        group.create_dataset(name, data=json.dumps(plain(document)), dtype=layout.TEXT)
    holder = group.create_group("tables")
    for name, table in tables.items():
        layout.write_table(holder, name, table)

    channels = [(motion, record) for motion in motions for record in motion.records]
    described = [
        {"motion": motion.name, "vertical": record is motion.vertical, "points": record.points}
        | {key: getattr(record, key) for key in _RECORD_KEYS}
        for motion, record in channels
    ]
    group.create_dataset("motions/channels", data=json.dumps(plain(described)), dtype=layout.TEXT)
    samples = np.concatenate([record.acceleration for _, record in channels])
    group.create_dataset("motions/acceleration", data=samples).attrs["units"] = "g"

    if bundle:
        sizes = {name: None if data is None else len(data) for name, data in bundle.files.items()}
        listing = {"script": bundle.script, "outside": bundle.outside, "files": sizes}
        group.create_dataset("script/listing", data=json.dumps(listing), dtype=layout.TEXT)
        content = b"".join(data or b"" for data in bundle.files.values())
        group.create_dataset("script/content", data=np.frombuffer(content, np.uint8))


_RECORD_KEYS = ("name", "dt", "orientation", "event", "recording", "properties")


def read_document(group: h5py.Group, name: str) -> Any:
    return json.loads(group[name][()])


def read_motions(group: h5py.Group) -> dict[str, Motion]:
    samples, start = group["motions/acceleration"][:], 0
    motions: dict[str, Motion] = {}
    for channel in read_document(group, "motions/channels"):
        values = samples[start : (start := start + channel["points"])]
        record = Record(acceleration=values, **{key: channel[key] for key in _RECORD_KEYS})
        name = channel["motion"]
        before = motions[name].horizontal if name in motions else ()
        motions[name] = (
            Motion(name, before, record) if channel["vertical"] else Motion(name, (*before, record))
        )
    return motions


def read_bundle(group: h5py.Group) -> Bundle | None:
    if "script" not in group:
        return None
    listing, content, start = (
        read_document(group, "script/listing"),
        group["script/content"][:].tobytes(),
        0,
    )
    files = {
        name: None if size is None else content[start : (start := start + size)]
        for name, size in listing["files"].items()
    }
    return Bundle(files, listing["script"], listing["outside"])
