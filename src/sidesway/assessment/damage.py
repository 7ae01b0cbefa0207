"""A hinge's damage, from its force and deformation alone, so that any material can be read."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from sidesway.units import FloatArray

_ELASTIC_RANGE = 0.1  # of the largest change of force: the stiffness is measured below it
_NO_FORCE = 1e-6  # of the peak force
WEAKENED, FAILED = 0.8, 0.2  # of the peak force: the strength that is left


class State(IntEnum):
    ELASTIC = 0
    YIELDED = 1
    WEAKENED = 2
    FAILED = 3


class Damage(NamedTuple):
    """At each step, the worst so far."""

    inelastic: FloatArray  # the size of the deformation that unloading would not recover
    state: np.ndarray


def damage(
    force: FloatArray, deformation: FloatArray, threshold: float, far: FloatArray | None = None
) -> Damage:
    """The hinge has yielded once its inelastic deformation passes `threshold`.

    Its strength is the force with which it resists a deformation larger than any before, over the
    largest force that it has had in that direction. Of a member's end, `far` is the moment at the
    other end.
    """
    load = force if far is None else 2 * force - far  # a prismatic member turns by this · L/6EI
    load, moved = load - load[0], deformation - deformation[0]
    early = slice(int((np.abs(load) >= _ELASTIC_RANGE * np.abs(load).max()).argmax()) + 1)
    flexibility = (load[early] @ moved[early]) / max(load[early] @ load[early], 1e-300)
    inelastic = moved - flexibility * load

    left = np.ones(len(force))
    for sign in (1, -1):
        reach, peak = (np.maximum.accumulate(sign * values) for values in (inelastic, force))
        # In a step in which it turns back, a hinge may gain deformation and yet shed force.
        onward = np.diff(sign * moved, prepend=0.0) > 0
        pushed = (np.diff(reach, prepend=0.0) > 0) & onward & (reach > threshold) & (peak > 0)
        pushed &= sign * moved >= np.maximum.accumulate(sign * moved)
        left[pushed] = sign * force[pushed] / peak[pushed]
    if far is not None:  # yielding at the other end turns this one too, under a lower moment
        left[np.maximum.accumulate(np.abs(force)) < np.maximum.accumulate(np.abs(far))] = 1.0
    largest = np.maximum.accumulate(np.abs(inelastic))
    # A spring that has fractured may report its last deformation for ever after.
    still_to_come = np.maximum.accumulate(np.abs(force)[::-1])[::-1]
    left[(still_to_come <= _NO_FORCE * np.abs(force).max()) & (largest > threshold)] = 0.0
    left = np.minimum.accumulate(left)
    return Damage(largest, (largest > threshold).astype(int) + (left < WEAKENED) + (left < FAILED))
