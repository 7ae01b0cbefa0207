"""A row of a run's histories, written in the units of a `Response`."""

import math
from typing import NamedTuple

import numpy as np

from sidesway.engines.compiled.analysis.system import System
from sidesway.engines.compiled.analysis.vectors import DISPLACEMENT, LAST_ACCELERATION, STATIC
from sidesway.engines.compiled.jit import inlined
from sidesway.units import FloatArray


class Gauges(NamedTuple):
    """Where to read, and how to scale what is read."""

    floors: np.ndarray  # entries: direction, level
    at_rest: FloatArray  # the displacements under gravity
    lateral: np.ndarray  # the entries along each direction, level by level
    levels: np.ndarray  # where each direction's levels begin among those
    carried: FloatArray  # members' lateral loads above each cut: direction, storey
    picks: np.ndarray  # for each column of `picked`: where it is in memory,
    zeros: FloatArray  # what it is measured from,
    scales: FloatArray  # and its factor
    every: int  # rows, for each row of `picked`
    metre: float
    g: float
    mass: float
    heights: FloatArray  # m


class Histories(NamedTuple):
    """Those of a `Response`, transposed: numpy works far faster along a long last axis."""

    displacement: FloatArray
    acceleration: FloatArray
    storey_shear: FloatArray
    energy: FloatArray
    spring_energy: FloatArray
    picked: FloatArray


@inlined
def record(
    system: System,
    energies: np.ndarray,
    ground: FloatArray,
    gauges: Gauges,
    histories: Histories,
    row: int,
) -> bool:
    """`ground` is in g. False if the state is not finite."""
    u, a = system.vectors[DISPLACEMENT], system.vectors[LAST_ACCELERATION]
    static, at_rest, levels = system.vectors[STATIC], gauges.at_rest, gauges.levels
    per_metre, per_g, per_mass = 1 / gauges.metre, 1 / gauges.g, 1 / gauges.mass
    storeys, directions, _ = histories.displacement.shape
    for way in range(directions):
        base, shear = gauges.floors[way, 0], 0.0
        shaken = ground[row, way] if row < len(ground) else 0.0
        for storey in range(storeys - 1, -1, -1):
            floor = gauges.floors[way, storey + 1]
            moved = u[floor] - at_rest[floor] - (u[base] - at_rest[base])
            histories.displacement[storey, way, row] = moved * per_metre
            histories.acceleration[storey, way, row] = a[floor] * per_g + shaken
            for k in range(levels[way, storey], levels[way, storey + 1]):
                shear += static[gauges.lateral[k]]
            total = shear - gauges.carried[way, storey]
            histories.storey_shear[storey, way, row] = total * per_mass * per_g

    for column in range(len(gauges.picks) if row % gauges.every == 0 else 0):
        value = system.memory[gauges.picks[column]] - gauges.zeros[column]
        histories.picked[column, row // gauges.every] = value * gauges.scales[column]

    energy, scale, total = energies[0], per_mass * per_metre * per_metre, 0.0
    stored = energy.stored - energy.stored_at_rest
    elastic, hysteretic = energy.elastic + stored, energy.inelastic - stored
    terms = (energy.kinetic, energy.damping, elastic, hysteretic, energy.input, energy.gravity)
    for column in range(6):
        histories.energy[column, row] = terms[column] * scale
        total += terms[column]
    histories.spring_energy[row] = energy.degrading * scale
    return math.isfinite(total)


@inlined
def peak_drift(gauges: Gauges, histories: Histories, row: int) -> float:
    """The largest of a row that has been recorded."""
    storeys, directions, _ = histories.displacement.shape
    peak = 0.0
    for way in range(directions):
        below = 0.0
        for storey in range(storeys):
            moved = histories.displacement[storey, way, row]
            peak, below = max(peak, abs(moved - below) / gauges.heights[storey]), moved
    return peak
