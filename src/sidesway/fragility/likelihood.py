"""The one likelihood under every lognormal fit, maximised for many data sets at once.

An observation says that a capacity lies between two bounds (Baker 2015). With z = a + b·ln(im),
the log-likelihood is concave in (a, b), so Newton's method with step halving finds its one peak.
Arrays have a row for each data set and a column for each observation.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidesway.fragility.curves import Lognormal
from sidesway.normal import log_between
from sidesway.units import FloatArray

BetaPrior = tuple[Any, float]  # the median of beta, and the standard deviation of ln(beta)

FLATTEST = 10.0  # the largest beta of a fit. Data with hardly any trend give up to thousands
_EXACT = 1e-6  # a bracket narrower than this, in ln(im), is a point
_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)


class Flaws(NamedTuple):
    """The ways in which a likelihood has no peak."""

    no_collapse: NDArray[np.bool_]
    no_survival: NDArray[np.bool_]
    separated: NDArray[np.bool_]  # one intensity fits every bracket, so beta tends to 0
    inverted: NDArray[np.bool_]  # collapse is no likelier at high intensity, so beta is infinite


def flaws(lower: FloatArray, upper: FloatArray, weight: FloatArray) -> Flaws:
    """What is wrong with each data set. The bounds are logarithms."""
    survived, collapsed = weight * np.isfinite(lower), weight * np.isfinite(upper)
    highest = np.where(survived > 0, lower, -np.inf).max(-1, initial=-np.inf)
    lowest = np.where(collapsed > 0, upper, np.inf).min(-1, initial=np.inf)
    one_sided = ~(survived * collapsed).any(-1)
    return Flaws(
        no_collapse=lowest == np.inf,
        no_survival=highest == -np.inf,
        separated=highest <= lowest + 1e-12,
        inverted=one_sided & (_mean(upper, collapsed) <= _mean(lower, survived) + 1e-9),
    )


def maximise(
    lower: ArrayLike, upper: ArrayLike, weight: ArrayLike, prior: BetaPrior | None = None
) -> Lognormal:
    """The likeliest curve for each data set along the last axis; NaN where there is none.

    The prior's median may differ between the data sets.
    """
    with np.errstate(divide="ignore"):
        low, high, counts = np.broadcast_arrays(np.log(lower), np.log(upper), weight)
    shape = counts.shape[:-1]
    low, high, counts = (part.reshape(np.prod(shape), -1) for part in (low, high, counts))
    flawed = flaws(low, high, counts)
    sound = ~np.any(flawed[:2] if prior else flawed, axis=0)
    median, beta = np.full((2, sound.size), np.nan)
    if sound.any():
        prior = _of_rows(prior, sound)
        median[sound], beta[sound] = _solve(low[sound], high[sound], counts[sound], prior)
    return Lognormal(median.reshape(shape), beta.reshape(shape))


def fitted(
    lower: ArrayLike, upper: ArrayLike, weight: ArrayLike, prior: BetaPrior | None = None
) -> Lognormal:
    """As `maximise`, but NaN too for a curve that is as good as flat."""
    curve = maximise(lower, upper, weight, prior)
    return Lognormal(*np.where(curve.beta > FLATTEST, np.nan, [curve.median, curve.beta]))


def _solve(
    lower: FloatArray, upper: FloatArray, weight: FloatArray, prior: BetaPrior | None
) -> tuple[FloatArray, FloatArray]:
    ends, counts = np.hstack([lower, upper]), np.hstack([weight, weight])
    counts = counts * np.isfinite(ends)
    centre = _mean(ends, counts)
    lower, upper = lower - centre[:, None], upper - centre[:, None]
    spread = np.sqrt(_mean((ends - centre[:, None]) ** 2, counts))
    best = np.stack([np.zeros_like(spread), 1 / np.maximum(spread, prior[0] if prior else 0)])
    height, step = _newton(best, lower, upper, weight, prior)
    for _ in range(200):
        (rows,) = np.nonzero((np.abs(step) > 1e-8 * (1 + np.abs(best))).any(0))
        if not rows.size:
            break
        trial = best[:, rows] + step[:, rows]
        data = lower[rows], upper[rows], weight[rows], _of_rows(prior, rows)
        reached, onward = _newton(trial, *data)
        better = reached >= height[rows] - 1e-10 * np.abs(height[rows])
        step[:, rows] = np.where(better, onward, step[:, rows] / 2)
        best[:, rows[better]], height[rows[better]] = trial[:, better], reached[better]
    a, b = best + step
    return np.exp(np.clip(centre - a / b, -700, 700)), 1 / b


@np.errstate(all="ignore")  # a step to b < 0 gives NaN, and is then halved like any bad step
def _newton(
    point: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    weight: FloatArray,
    prior: BetaPrior | None,
) -> tuple[FloatArray, FloatArray]:
    """The log-likelihood at (a, b), and Newton's step from there."""
    a, b = point
    exact = upper - lower < _EXACT
    terms = _bracketed(a[:, None], b[:, None], lower, upper) if not exact.all() else 0.0
    if exact.any():
        terms = np.where(exact, _exact(a[:, None], b[:, None], lower), terms)
    height, da, db, daa, dab, dbb = np.where(weight > 0, weight * terms, 0.0).sum(-1)
    if prior:
        off, variance = np.log(b * prior[0]), prior[1] ** 2
        height = height - off**2 / (2 * variance)
        db = db - off / (variance * b)
        dbb = dbb - np.maximum(1 - off, 0.1) / (variance * b**2)  # kept concave
    step = np.stack([dab * db - dbb * da, dab * da - daa * db]) / (daa * dbb - dab**2)
    return np.where((b > 0) & np.isfinite(step).all(0), height, np.nan), step


def _bracketed(a: FloatArray, b: FloatArray, lower: FloatArray, upper: FloatArray) -> FloatArray:
    """ln(Φ(z_upper) - Φ(z_lower)), and its derivatives by a, b, aa, ab and bb."""
    z_lower, z_upper = a + b * lower, a + b * upper
    log_p = log_between(z_lower, z_upper)
    sums: Any = 0.0
    for sign, x, z in ((1, upper, z_upper), (-1, lower, z_lower)):
        density = sign * np.exp(-(z**2) / 2 - _LOG_ROOT_2PI - log_p)
        x = np.where(np.isfinite(x), x, 0.0)
        bend = -(a + b * x) * density
        sums = sums + np.stack([density, density * x, bend, bend * x, bend * x * x])
    da, db, daa, dab, dbb = sums
    return np.stack([log_p, da, db, daa - da * da, dab - da * db, dbb - db * db])


def _exact(a: FloatArray, b: FloatArray, x: FloatArray) -> FloatArray:
    """ln(b·φ(z)), and the same derivatives."""
    z = a + b * x
    return np.stack([np.log(b) - z**2 / 2, -z, 1 / b - z * x, -np.ones_like(z), -x, -x * x - b**-2])


def _of_rows(prior: BetaPrior | None, rows: NDArray[Any]) -> BetaPrior | None:
    return (prior[0][rows], prior[1]) if prior and np.ndim(prior[0]) else prior


def _mean(values: FloatArray, weight: FloatArray) -> FloatArray:
    total = (np.where(weight > 0, values, 0.0) * weight).sum(-1)
    return total / np.maximum(weight.sum(-1), 1e-300)
