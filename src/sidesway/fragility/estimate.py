"""A fragility with all that says how far to trust it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from sidesway.errors import InputError, suggest
from sidesway.fragility.bootstrap import Observations, bootstrap
from sidesway.fragility.curves import Lognormal
from sidesway.fragility.fitting import (
    Fit,
    checked_brackets,
    fit_capacities,
    fit_stripes,
    stripes_as_brackets,
)
from sidesway.fragility.likelihood import BetaPrior
from sidesway.fragility.posterior import MOST_RECORDS, posterior
from sidesway.fragility.runs import capacities, is_decided, judged
from sidesway.outcome import Outcome
from sidesway.units import FloatArray

if TYPE_CHECKING:
    import pandas as pd

Method = Literal["ida", "stripes", "cloud"]

_FEWEST_RECORDS = 3  # for an interval


@dataclass(frozen=True)
class Estimate:
    """The fit to the decided runs, the fits with the others counted each way, and its draws."""

    fit: Fit
    as_collapsed: Fit
    as_survived: Fit
    undecided: int
    draws: Lognormal | None  # of arrays; None without a curve, or with too few records

    def interval(self, quantity: Callable[[Lognormal], Any], level: float = 0.9) -> Any:
        """The confidence interval (low, high) on any function of the curve, or None.

        The function is given all the draws at once, and keeps them along its last axis.
        """
        if self.draws is None:
            return None
        tails = (1 - level) / 2, (1 + level) / 2
        ends = np.quantile(quantity(self.draws), tails, axis=-1, method="inverted_cdf")
        return tuple(ends.tolist() if ends.ndim == 1 else ends)

    def band(self, im: ArrayLike, level: float = 0.9) -> tuple[FloatArray, FloatArray] | None:
        """The confidence interval on the probability at each intensity."""
        return self.interval(lambda curves: curves.probability(np.asarray(im)[..., None]), level)


def fit_runs(
    runs: "pd.DataFrame",
    method: Method,
    beta_prior: BetaPrior | None = None,
    *,
    drift_limit: float | None = None,
    slope_limit: float | None = None,
    draws: int = 1000,
    seed: int = 0,
) -> Estimate:
    """Fit a table of runs with the columns `record`, `im` and `outcome`.

    With a limit (see `capacities`), the fragility is that of reaching it or collapsing. With a
    column `variant`, it is that of a variant drawn at random.

    Args:
        runs: A table with a row for each run, and the columns `record`, `im` and `outcome`, such as
            `Results.runs`.
        method: How the runs were placed: "ida", "stripes" or "cloud".
        beta_prior: The median of β and the standard deviation of its logarithm, as (0.4, 0.25), to
            steady a fit to few runs. By default there is no prior.
        drift_limit: A storey drift ratio, as 0.02, that counts as reaching the capacity.
        slope_limit: A share of the elastic slope, as 0.2: the capacity is reached where the IDA
            curve is flatter.
        draws: How many bootstrap samples of the records; 0 for no intervals.
        seed: The seed of the random numbers.

    Returns:
        The fit in the unit of `im`, the fits with undecided runs counted each way, and the draws
        that give intervals.
    """
    if method not in get_args(Method):
        raise InputError(f'Unknown method "{method}". {suggest(method, get_args(Method))}')
    if slope_limit is not None and method != "ida":
        raise InputError("The slope rule needs the IDA curve of each record. Use IDA runs.")

    def estimate(runs: "pd.DataFrame", draws: int) -> Estimate:
        if method != "ida":
            return _of_outcomes(runs[is_decided(runs)], drift_limit, beta_prior, draws, seed)
        brackets = capacities(runs, drift_limit=drift_limit, slope_limit=slope_limit)
        if "variant" not in brackets:
            return of_capacities(brackets["lower"], brackets["upper"], beta_prior, draws, seed)
        bounds = checked_brackets(brackets["lower"], brackets["upper"])
        names, record = np.unique(brackets["record"].to_numpy().astype(str), return_inverse=True)
        data = Observations(*bounds, record, np.ones(names.size))
        return _estimate(fit_capacities(*bounds, beta_prior), data, beta_prior, draws, seed)

    runs = judged(runs, drift_limit)
    headline, undecided = estimate(runs, draws), ~is_decided(runs)
    if not undecided.any():
        return headline
    ways = (_counted_as(runs, undecided, way) for way in (Outcome.COLLAPSED, Outcome.SURVIVED))
    as_collapsed, as_survived = (estimate(way, 0).fit for way in ways)
    return Estimate(headline.fit, as_collapsed, as_survived, int(undecided.sum()), headline.draws)


def of_capacities(
    lower: ArrayLike, upper: ArrayLike, prior: BetaPrior | None, draws: int, seed: int
) -> Estimate:
    low, high = checked_brackets(lower, upper)
    data = Observations.independent(low, high, np.ones(low.size))
    return _estimate(fit_capacities(low, high, prior), data, prior, draws, seed)


def of_counts(stripes: FloatArray, prior: BetaPrior | None, draws: int, seed: int) -> Estimate:
    """Counts do not say which runs share a record, so every run is taken to have its own."""
    im, runs, collapses = stripes
    fit = fit_stripes(im, runs, collapses, prior)
    data = Observations.independent(*stripes_as_brackets(im, runs, collapses))
    return _estimate(fit, data, prior, draws, seed)


def _of_outcomes(
    runs: "pd.DataFrame", drift_limit: float | None, prior: BetaPrior | None, draws: int, seed: int
) -> Estimate:
    im, failed = runs["im"].to_numpy(float), (runs["outcome"] == Outcome.COLLAPSED).to_numpy()
    if drift_limit:
        failed = failed | (runs["peak_drift"].to_numpy(float) >= drift_limit)
    names, record = np.unique(runs["record"].to_numpy().astype(str), return_inverse=True)
    lower, upper = np.where(failed, 0.0, im), np.where(failed, im, np.inf)
    data = Observations(lower, upper, record, np.ones(names.size))
    if draws and names.size <= MOST_RECORDS:  # a record's runs together bound its one capacity
        brackets = capacities(runs.assign(outcome=np.where(failed, "collapsed", "survived")))
        record = np.searchsorted(names, brackets["record"].to_numpy().astype(str))
        data = Observations(
            *checked_brackets(brackets["lower"], brackets["upper"]), record, data.copies
        )
    return _estimate(fit_stripes(im, 1, failed, prior), data, prior, draws, seed)


def _estimate(
    fit: Fit, data: Observations, prior: BetaPrior | None, draws: int, seed: int
) -> Estimate:
    curves, records = None, data.copies.sum()
    if fit.curve and draws > 0 and _FEWEST_RECORDS <= records <= MOST_RECORDS:
        # The variants of one record are no more than one sample of the records.
        weights = (data.copies / np.bincount(data.record))[data.record]
        curves = posterior(fit.curve, data.lower, data.upper, weights, prior, draws, seed)
    elif fit.curve and records > MOST_RECORDS:
        curves = bootstrap(fit.curve, data, prior, draws, seed)
    return Estimate(fit, fit, fit, 0, curves)


def _counted_as(runs: "pd.DataFrame", undecided: "pd.Series", way: Outcome) -> "pd.DataFrame":
    changed = {"outcome": runs["outcome"].mask(undecided, way.value)}
    if "peak_drift" in runs:  # an unfinished run had not reached its peak
        changed["peak_drift"] = runs["peak_drift"].mask(undecided)
    return runs.assign(**changed)
