"""Every rule: the OpenSees materials that it stands for, and one record type for all states."""

import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from sidesway.engines.compiled.materials import elastic, imk, steel01
from sidesway.engines.compiled.materials.state import COMMON, Branch, inner, record

STATES = {"elastic": elastic.STATE, "steel01": steel01.STATE, "imk": imk.STATE}
ELASTIC, STEEL01, IMK = range(len(STATES))

MATERIALS: dict[str, tuple[int, Callable[[Any, Sequence[Any]], None]]] = {
    "Elastic": (ELASTIC, elastic.read),
    "Steel01": (STEEL01, steel01.read),
    "IMKBilin": (IMK, imk.read_bilinear),
    "IMKPeakOriented": (IMK, imk.read_peak_oriented),
    "IMKPinching": (IMK, imk.read_pinching),
}


def _union() -> np.dtype:
    """The states laid over one another, so that one array holds parts of any rule."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    # Numba's cache watches only the caller's file, but also the types of its arguments.
    views = {**STATES, "common": record(*COMMON), f"source_{zlib.crc32(sources)}": np.dtype("i8")}
    return np.dtype(
        {"names": list(views), "formats": list(views.values()), "offsets": [0] * len(views)},
        align=True,
    )


PART = _union()


@inner
def step(part: Any, strain: float) -> Branch:
    rule = part.common.rule
    if rule == IMK:
        return imk.step(part.imk, strain)
    if rule == STEEL01:
        return steel01.step(part.steel01, strain)
    return elastic.step(part.elastic, strain)
