"""Average-acceleration Newmark, with sub-steps where a step does not converge."""

import math
from typing import Any, NamedTuple

import numpy as np

from sidesway.engines.compiled.analysis.energy import add_work
from sidesway.engines.compiled.analysis.equilibrium import equilibrate
from sidesway.engines.compiled.analysis.recording import Gauges, Histories, peak_drift, record
from sidesway.engines.compiled.analysis.system import GUESS, System, carry_out
from sidesway.engines.compiled.jit import entry, inlined
from sidesway.units import FloatArray

_PARTS, _SPLIT = 64, 4  # a failed step is cut in four, at most three times over


class Excitation(NamedTuple):
    ground: FloatArray  # g: step, component
    dt: float
    tolerance: float  # the work that a step's unbalance may do
    loosest: float  # and that of a step whose iterations stall


@entry
def advance(
    system: System,
    energies: np.ndarray,
    excitation: Excitation,
    gauges: Gauges,
    histories: Histories,
    start: int,
    stop: int,
    drift: float,
    guard: float,
) -> tuple[int, bool]:
    """Fill the rows from `start` to `stop`, or until a drift of `Unwatched` is reached.

    Returns where it got to, and False if the next step failed.
    """
    status, context, energy = system.status[0], system.context[0], energies[0]
    for row in range(start, stop):
        done, size = 0 if row else _PARTS, _PARTS
        while done < _PARTS:
            context.rate = 2 * _PARTS / (excitation.dt * size)
            _shake(context, excitation.ground, row, (done + size) / _PARTS)
            carry_out(system, GUESS)
            if equilibrate(system, excitation.tolerance, excitation.loosest):
                add_work(system, energies)
                done += size
                while size < _PARTS and done % (size * _SPLIT) == 0:
                    size *= _SPLIT
            elif size == 1:
                return row, False
            else:
                status.rate = math.nan
                status.rescued += size == _PARTS
                size //= _SPLIT
        if not record(system, energies, excitation.ground, gauges, histories, row):
            return row, False
        peak = peak_drift(gauges, histories, row)
        if peak >= drift or (peak >= guard and energy.gravity > energy.input):
            return row + 1, True
    return stop, True


@inlined
def _shake(context: Any, ground: FloatArray, row: int, share: float) -> None:
    """Set the ground's acceleration at this share of the step that ends at `row`."""
    for component in range(ground.shape[1]):
        before = ground[row - 1, component] if row <= len(ground) else 0.0
        after = ground[row, component] if row < len(ground) else 0.0
        context.ground[component] = after + (1 - share) * (before - after)
