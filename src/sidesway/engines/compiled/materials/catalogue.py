"""Every rule: the OpenSees materials that it stands for, and one record type for all states."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from sidesway.engines.compiled.materials import (
    bilin,
    elastic,
    elastic_pp,
    hysteretic,
    imk,
    pinching4,
    steel01,
    steel02,
)
from sidesway.engines.compiled.materials.state import COMMON, Branch, arrive, inner, leave, record

STATES = {
    "steel01": steel01.STATE,
    "hysteretic": hysteretic.STATE,
    "imk": imk.STATE,
    "elastic": elastic.STATE,
    "steel02": steel02.STATE,
    "bilin": bilin.STATE,
    "pinching4": pinching4.STATE,
}
STEEL01, HYSTERETIC, IMK, ELASTIC, STEEL02, BILIN, PINCHING4 = range(len(STATES))

MATERIALS: dict[str, tuple[int, Callable[[Any, Sequence[Any]], None]]] = {
    "Elastic": (ELASTIC, elastic.read),
    "ElasticPP": (STEEL01, elastic_pp.read),
    "Steel01": (STEEL01, steel01.read),
    "Steel02": (STEEL02, steel02.read),
    "Hysteretic": (HYSTERETIC, hysteretic.read),
    "IMKBilin": (IMK, imk.read_bilinear),
    "IMKPeakOriented": (IMK, imk.read_peak_oriented),
    "IMKPinching": (IMK, imk.read_pinching),
    "Bilin": (BILIN, bilin.read),
    "Pinching4": (PINCHING4, pinching4.read),
}
_WORDS = max(state.itemsize for state in STATES.values()) // 8


def _union() -> np.dtype:
    """The states laid over one another, so that one array holds parts of any rule."""
    views = {**STATES, "common": record(*COMMON), "words": np.dtype(("i8", _WORDS))}
    return np.dtype(
        {"names": list(views), "formats": list(views.values()), "offsets": [0] * len(views)},
        align=True,
    )


PART = _union()


@inner
def copy(source: Any, target: Any) -> None:
    """Numba's own assignment of a record moves it byte by byte."""
    for i in range(source.common.words):
        target.words[i] = source.words[i]


@inner
def step(part: Any, start: float, strain: float) -> Branch:
    """Move a part along its last branch to `start`, and from there by its rule to `strain`."""
    state = part.common
    if state.rule <= IMK:
        return step_piecewise(part, start, strain)
    arrive(state, start)
    if state.rule == STEEL02:
        return leave(state, strain, steel02.step(part.steel02, strain))
    if state.rule == BILIN:
        return leave(state, strain, bilin.step(part.bilin, strain))
    if state.rule == PINCHING4:
        return leave(state, strain, pinching4.step(part.pinching4, strain))
    return leave(state, strain, elastic.step(part.elastic, strain))


@inner
def step_piecewise(part: Any, start: float, strain: float) -> Branch:
    """`step` for the rules of a `Spring`, so that the oscillator need not compile the rest."""
    state = part.common
    arrive(state, start)
    if state.rule == IMK:
        return leave(state, strain, imk.step(part.imk, strain))
    if state.rule == HYSTERETIC:
        return leave(state, strain, hysteretic.step(part.hysteretic, strain))
    return leave(state, strain, steel01.step(part.steel01, strain))
