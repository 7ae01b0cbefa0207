"""Accepting a step, and the work that each kind of force has done in it.

Work is summed by the trapezoidal rule, under which average-acceleration Newmark balances exactly.
"""

import numpy as np

from sidesway.engines.compiled import members, springs
from sidesway.engines.compiled.jit import inner, summing
from sidesway.engines.compiled.system import (
    DAMPING,
    DISPLACEMENT,
    LAST_DAMPING,
    LAST_DISPLACEMENT,
    LAST_LOAD,
    LAST_STATIC,
    LOAD,
    MASS,
    STATIC,
    VELOCITY,
    WEIGHT,
    System,
)
from sidesway.units import FloatArray

ENERGY = np.dtype(
    [
        *((name, "f8") for name in ("kinetic", "damping", "input", "gravity")),
        *((name, "f8") for name in ("elastic", "inelastic", "degrading")),  # the elements' work
        ("stored", "f8"),  # what the inelastic ones would give back
        ("stored_at_rest", "f8"),
    ]
)


@inner
def add_work(system: System, energies: np.ndarray) -> None:
    """Commit the elements, and add the step's work. The vectors are still to be committed."""
    energy = energies[0]
    static, damping, loads, weight, energy.kinetic = _nodal_work(system.vectors)
    hidden = members.commit(system.members)
    inelastic, negative, degrading, energy.stored = springs.commit(system.springs, system.rules)
    energy.damping += damping
    energy.input += loads
    energy.gravity += weight + hidden - negative
    energy.elastic += static + hidden - negative - inelastic
    energy.inelastic += inelastic
    energy.degrading += degrading


@summing
def _nodal_work(x: FloatArray) -> tuple[float, float, float, float, float]:
    """Of the elements, of damping, of the earthquake and of the weights; and the kinetic energy."""
    static = damping = earthquake = weight = kinetic = 0.0
    for j in range(x.shape[1]):
        step = x[DISPLACEMENT, j] - x[LAST_DISPLACEMENT, j]
        static += step * (x[STATIC, j] + x[LAST_STATIC, j])
        damping += step * (x[DAMPING, j] + x[LAST_DAMPING, j])
        earthquake += step * (x[LOAD, j] + x[LAST_LOAD, j] - 2 * x[WEIGHT, j])
        weight += step * x[WEIGHT, j]
        kinetic += x[MASS, j] * x[VELOCITY, j] * x[VELOCITY, j]
    return static / 2, damping / 2, earthquake / 2, weight, kinetic / 2
