"""Strength and period-based ductility from a pushover, as FEMA P695 (2009) defines them in 6.3."""

import math
from typing import NamedTuple

import numpy as np

from sidesway.errors import InputError
from sidesway.runs.pushover import Pushover
from sidesway.units import FloatArray, G

_REMAINING = 0.8  # of the peak strength, at the ultimate displacement


class StaticCapacity(NamedTuple):
    first_period: float  # s: T1 in this direction
    peak_shear: float  # V_max over the weight
    yield_roof: float  # m: δ_y,eff
    ultimate_roof: float  # m: δ_u
    ductility: float  # μ_T, and 1 at least
    complete: bool  # if not, the pushover ended early, and δ_u is only a lower bound


def static_capacity(
    pushover: Pushover, period: float, first_period: float, drift_limit: float | None = None
) -> StaticCapacity:
    """For the code period and T1 in s. A storey drift that counts as collapse also ends δ_u."""
    known = np.isfinite(pushover.roof + pushover.shear + pushover.drift)
    # The roof moves back while one storey fails and the others unload.
    roof = np.maximum.accumulate(pushover.roof[known])
    points = np.column_stack([roof, pushover.shear[known] / G, pushover.drift[known]])
    if not len(points) or not points[:, 1].max() > 0:
        raise InputError("the pushover found no lateral strength.")
    limited = _until(points, points[:, 2] - (drift_limit or math.inf))
    points = points if limited is None else limited
    peak = int(points[:, 1].argmax())
    strength = float(points[peak, 1])
    weakened = _until(points[peak:], _REMAINING * strength - points[peak:, 1])
    ultimate = float((points if weakened is None else weakened)[-1, 0])
    at_yield = pushover.participation * strength * G * (max(period, first_period) / math.tau) ** 2
    complete = limited is not None or weakened is not None
    ductility = max(ultimate / at_yield, 1.0)
    return StaticCapacity(first_period, strength, at_yield, ultimate, ductility, complete)


def initial_period(pushover: Pushover) -> float:
    """T1 in s, from the first step: forces in the first mode's shape bend the model in it."""
    return math.tau * math.sqrt(abs(pushover.modal_mass * pushover.roof[1] / pushover.shear[1]))


def _until(points: FloatArray, excess: FloatArray) -> FloatArray | None:
    """The rows up to where `excess` first rises through 0, if it does."""
    if not (beyond := np.flatnonzero(excess[1:] >= 0)).size:
        return None
    last = beyond[0]
    share = excess[last] / (excess[last] - excess[last + 1])
    return np.vstack([points[: last + 1], points[last] + share * (points[last + 1] - points[last])])
