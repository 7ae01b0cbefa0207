"""Natural modes of the structure as it stands."""

from typing import NamedTuple

import numpy as np

from sidesway.engines.compiled import statics
from sidesway.engines.compiled.system import MASS, System
from sidesway.errors import InputError
from sidesway.units import FloatArray

_RESOLVED = 1e-6  # of the first mode's 1/ω². Beyond are the modes of rigid links and token masses


class Modes(NamedTuple):
    omega: FloatArray  # rad/s
    shapes: FloatArray  # a row a mode, of unit modal mass


def lowest_modes(system: System, count: int) -> Modes:
    """Up to `count`, from the flexibility of the DOFs with mass, which suits the lowest best."""
    masses = system.vectors[MASS]
    moving = np.flatnonzero(masses)
    loads = np.zeros((len(moving), len(masses)))
    loads[np.arange(len(moving)), moving] = roots = np.sqrt(masses[moving])
    deflections, stable = statics.solve(system, loads)
    if not (stable and np.isfinite(deflections).all()):
        raise InputError(
            "the model has no stable first mode: it is a mechanism, or buckles under its own "
            "weight. Check its supports, ties and gravity loads."
        )
    values, vectors = np.linalg.eigh(deflections[:, moving] * roots)
    kept = np.flatnonzero(values > _RESOLVED * values[-1])[::-1][:count]
    return Modes(values[kept] ** -0.5, (vectors[:, kept] / values[kept]).T @ deflections)
