"""A straight line through log capacities that are known only between bounds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc

from sidesway.fragility.fitting import checked_brackets
from sidesway.normal import log_between

_POINT = 1e-5  # half the width, in ln(im), that an exact capacity is given


class CapacityLine(NamedTuple):
    """ln(capacity) = intercept + slope·predictor + beta·noise."""

    intercept: float
    slope: float
    beta: float
    p_value: float  # of a slope of zero


def regress(lower: ArrayLike, upper: ArrayLike, predictor: ArrayLike) -> CapacityLine:
    """By maximum likelihood, so a record that never collapsed counts for what it showed."""
    from scipy.optimize import minimize

    checked_brackets(lower, upper)
    with np.errstate(divide="ignore"):
        bounds = np.log(np.array([lower, upper], dtype=float)) + np.array([[-_POINT], [_POINT]])
    x = np.asarray(predictor, dtype=float)
    ends = bounds[np.isfinite(bounds)]
    centre, spread, unit = ends.mean(), max(ends.std(), 0.1), max(x.std(), 1e-6)
    scaled, score = (bounds - centre) / spread, (x - x.mean()) / unit

    def misfit(shift: float, log_steepness: float, tilt: float = 0.0) -> float:
        low, high = np.exp(log_steepness) * scaled - shift - tilt * score
        return float(-log_between(low, high).mean())

    limits = [(-200, 200), (-4, 5), (-200, 200)]
    level = minimize(lambda p: misfit(*p), [0, 0], bounds=limits[:2], jac="3-point")
    tilted = minimize(lambda p: misfit(*p), [*level.x, 0], bounds=limits, jac="3-point", tol=1e-11)
    shift, log_steepness, tilt = tilted.x
    beta = spread * np.exp(-log_steepness)
    slope = tilt * beta / unit
    # For exact capacities, this turns the likelihood ratio into the F test of least squares.
    statistic = (x.size - 2) * np.expm1(2 * max(level.fun - tilted.fun, 0))
    intercept = centre + shift * beta - slope * x.mean()
    return CapacityLine(
        float(intercept), float(slope), float(beta), float(fdtrc(1, x.size - 2, statistic))
    )
