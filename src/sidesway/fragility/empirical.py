"""The empirical distribution of capacities, and how well a lognormal fits it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from sidesway.errors import InputError
from sidesway.fragility.fitting import checked_brackets, fit_capacities
from sidesway.units import FloatArray

_SIMULATIONS = 2000
_LARGE = 500  # from this many capacities on, √n·D has settled on its limiting distribution


class Empirical:
    """A step at each capacity: the Kaplan-Meier estimate, so that censored records count.

    A bracketed capacity is placed at the geometric middle of its bounds, and one with no lower
    bound at its upper one.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike | None = None):
        low, high = checked_brackets(lower, lower if upper is None else upper)
        fell = np.isfinite(high)
        at = np.where(fell, high, low)
        at = np.where(low > 0, np.sqrt(low * at), at)
        order = np.lexsort([~fell, at])
        standing = np.cumprod(1 - fell[order] / np.arange(at.size, 0, -1))
        self.im: FloatArray = at[order][fell[order]]
        self.cumulative: FloatArray = 1 - standing[fell[order]]

    def probability(self, im: ArrayLike) -> Any:
        return np.r_[0.0, self.cumulative][np.searchsorted(self.im, im, side="right")]


class GoodnessOfFit(NamedTuple):
    distance: float  # Kolmogorov-Smirnov
    p_value: float  # under 0.05, doubt the lognormal


def goodness_of_fit(lower: ArrayLike, upper: ArrayLike, seed: int = 0) -> GoodnessOfFit:
    """Test the lognormal that is fitted to these capacities.

    The p-value is simulated with the parameters fitted anew each time (Lilliefors). The distance
    is the least that the bounds allow, so wide brackets make the test lenient.

    Args:
        lower: For each record, the highest intensity survived below its first collapse, or 0.
        upper: For each record, the lowest intensity of a collapse, or inf.
        seed: The seed of the random numbers.

    Returns:
        The Kolmogorov-Smirnov distance and its p-value.
    """
    low, high = checked_brackets(lower, upper)
    fit = fit_capacities(low, high)
    if fit.curve is None or low.size < 3:
        raise InputError(fit.reason or "A test of fit needs at least 3 capacities.")
    distance = _distance(fit.curve.probability(low), fit.curve.probability(np.sort(high)))
    n = min(low.size, _LARGE)
    z = np.sort(np.random.default_rng(seed).standard_normal((_SIMULATIONS, n)))
    chances = ndtr((z - z.mean(-1, keepdims=True)) / z.std(-1, keepdims=True))
    further = _distance(chances, chances) * np.sqrt(n / low.size) >= distance
    return GoodnessOfFit(float(distance), float((further.sum() + 1) / (_SIMULATIONS + 1)))


def _distance(at_lower: FloatArray, at_upper: FloatArray) -> Any:
    steps = np.linspace(0, 1, at_lower.shape[-1] + 1)
    return np.maximum(steps[1:] - at_upper, at_lower - steps[:-1]).max(-1, initial=0.0)
