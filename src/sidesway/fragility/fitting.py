"""Lognormal fragilities from stripes or capacities, by maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sidesway.errors import InputError
from sidesway.fragility.curves import Lognormal
from sidesway.fragility.likelihood import BetaPrior, fitted, flaws
from sidesway.units import FloatArray


@dataclass(frozen=True)
class Fit:
    """A fitted curve, or the reason why the data fix none."""

    curve: Lognormal | None
    reason: str | None  # with the advice of which runs to add
    median_bounds: tuple[float, float]  # where the data pass one half; 0 and inf are open ends


def fit_stripes(
    im: ArrayLike, runs: ArrayLike, collapses: ArrayLike, beta_prior: BetaPrior | None = None
) -> Fit:
    """Fit the number of collapses among the runs at each intensity.

    Args:
        im: The intensity of each stripe, in any unit.
        runs: How many runs each stripe has, or one number for all.
        collapses: How many of them collapsed.
        beta_prior: The median of β and the standard deviation of its logarithm, as (0.4, 0.25), to
            steady a fit to few runs. By default there is no prior.

    Returns:
        The lognormal curve in the unit of `im`, or the reason why the counts fix none.
    """
    stripes = _checked_stripes(im, runs, collapses)
    levels, which = np.unique(stripes[0], return_inverse=True)
    sums = [np.bincount(which.ravel(), part.ravel(), levels.size) for part in stripes[1:]]
    total, fallen = np.array(sums, dtype=float)
    levels, total, fallen = levels[total > 0], total[total > 0], fallen[total > 0]
    under = np.logical_and.accumulate(fallen < total / 2)
    over = np.logical_and.accumulate((fallen > total / 2)[::-1])[::-1]
    bounds = levels[under].max(initial=0.0), levels[over].min(initial=np.inf)
    return _fit(*stripes_as_brackets(levels, total, fallen), beta_prior, bounds)


def fit_stripes_batch(
    im: ArrayLike, runs: ArrayLike, collapses: ArrayLike, beta_prior: BetaPrior | None = None
) -> Lognormal:
    """Fit each row of (data sets, stripes) arrays. A row that fixes no curve gives NaN.

    Args:
        im: The intensity of each stripe, in any unit.
        runs: How many runs each stripe has, or one number for all.
        collapses: How many of them collapsed.
        beta_prior: The median of β and the standard deviation of its logarithm, as (0.4, 0.25), to
            steady a fit to few runs. By default there is no prior.

    Returns:
        A `Lognormal` whose median and beta are arrays, with a value for each row.
    """
    stripes = np.atleast_2d(*_checked_stripes(im, runs, collapses))
    return fitted(*stripes_as_brackets(*stripes), _checked_prior(beta_prior))


def fit_capacities(lower: ArrayLike, upper: ArrayLike, beta_prior: BetaPrior | None = None) -> Fit:
    """Fit capacities that lie between bounds: 0 and inf are open ends, equal bounds are exact.

    Args:
        lower: For each record, the highest intensity survived below its first collapse, or 0.
        upper: For each record, the lowest intensity of a collapse, or inf.
        beta_prior: The median of β and the standard deviation of its logarithm, as (0.4, 0.25), to
            steady a fit to few runs. By default there is no prior.

    Returns:
        The lognormal curve in the unit of the bounds, or the reason why they fix none.
    """
    low, high = checked_brackets(lower, upper)
    bounds = (0.0, np.inf)
    if low.size:
        bounds = np.sort(low)[(low.size - 1) // 2], np.sort(high)[high.size // 2]
    return _fit(low, high, np.ones(low.size), beta_prior, bounds)


def stripes_as_brackets(
    im: FloatArray, runs: FloatArray, collapses: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Bounds and their counts: a collapse puts a capacity under `im`, and a survival over it."""
    im, runs, collapses = np.broadcast_arrays(im, runs, collapses)
    return (
        np.concatenate([np.zeros_like(im), im], axis=-1),
        np.concatenate([im, np.full_like(im, np.inf)], axis=-1),
        np.concatenate([collapses, runs - collapses], axis=-1),
    )


def checked_brackets(lower: ArrayLike, upper: ArrayLike) -> tuple[FloatArray, FloatArray]:
    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    if low.ndim != 1 or low.shape != high.shape:
        raise InputError("Capacities need one lower and one upper bound each.")
    sound = (low >= 0) & (low <= high) & (high > 0) & np.isfinite(low)
    if not sound.all():
        i = int(sound.argmin())
        raise InputError(
            f"Capacity {i + 1} has the bounds {low[i]:g} and {high[i]:g}. They must be in order "
            "and above 0, with 0 and inf for open ends."
        )
    order = np.lexsort([high, low])
    return low[order], high[order]


def _checked_stripes(im: ArrayLike, runs: ArrayLike, collapses: ArrayLike) -> FloatArray:
    try:
        stripes = np.array(np.broadcast_arrays(im, runs, collapses), dtype=float)
    except ValueError:
        raise InputError("Stripes need one number of runs and of collapses a level.") from None
    levels, total, fallen = flat = stripes.reshape(3, -1)
    sound = np.isfinite(flat).all(0) & (levels > 0) & (fallen >= 0) & (fallen <= total)
    if not sound.all():
        i = int(sound.argmin())
        raise InputError(
            f"The stripe at {levels[i]:g} has {fallen[i]:g} collapses in {total[i]:g} runs. The "
            "intensity must be above 0, and the collapses between 0 and the number of runs."
        )
    return stripes


def _checked_prior(prior: BetaPrior | None) -> BetaPrior | None:
    if prior is not None and not (len(prior) == 2 and all(0 < part < np.inf for part in prior)):
        raise InputError(f"beta_prior must be two numbers above 0, as (0.4, 0.25); found {prior}.")
    return prior


def _fit(
    lower: FloatArray,
    upper: FloatArray,
    weight: FloatArray,
    prior: BetaPrior | None,
    bounds: tuple[float, float],
) -> Fit:
    likeliest = fitted(lower, upper, weight[None], _checked_prior(prior))
    bounds = float(bounds[0]), float(bounds[1])
    if np.isnan(likeliest.median[0]):
        return Fit(None, _advice(lower[weight > 0], upper[weight > 0]), bounds)
    return Fit(Lognormal(likeliest.median[0], likeliest.beta[0]), None, bounds)


def _advice(lower: FloatArray, upper: FloatArray) -> str:
    """Why these observations fix no curve, and which runs would."""
    with np.errstate(divide="ignore"):
        flawed = flaws(np.log(lower), np.log(upper), np.ones(lower.size))
    stood, fell = lower.max(initial=0.0), upper.min(initial=np.inf)
    if flawed.no_collapse and flawed.no_survival:
        return "No run survived or collapsed, so there is nothing to fit."
    if flawed.no_collapse:
        return (
            f"No run collapsed, up to an intensity of {stood:.3g}. "
            f"Add runs at {1.5 * stood:.3g} and {2.25 * stood:.3g}."
        )
    if flawed.no_survival:
        return (
            f"Every record collapsed, down to an intensity of {fell:.3g}. "
            f"Add runs at {fell / 1.5:.3g} and {fell / 2.25:.3g}."
        )
    if flawed.separated and np.isclose(stood, fell):
        return (
            f"Nothing collapsed below {fell:.3g} and nothing survived above it, which leaves beta "
            f"open. Add records, or runs at {fell / 1.2:.3g} and {fell * 1.2:.3g}."
        )
    if flawed.separated:
        thirds = np.geomspace(stood, fell, 4)
        return (
            f"Nothing collapsed below {fell:.3g} and nothing survived above {stood:.3g}, which "
            f"leaves beta open. Add records, or runs at {thirds[1]:.3g} and {thirds[2]:.3g}."
        )
    top = max(stood, upper[np.isfinite(upper)].max())
    bottom = min(fell, lower[lower > 0].min())
    return (
        "Collapse is no more frequent at the higher intensities than at the lower ones, or hardly. "
        f"Add runs at {bottom / 1.5:.3g} and {top * 1.5:.3g}."
    )
