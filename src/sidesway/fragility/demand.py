"""The distribution of a demand, such as drift, at each intensity."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from sidesway.errors import InputError
from sidesway.fragility.curves import Fragility, Lognormal
from sidesway.fragility.estimate import Method, fit_runs
from sidesway.fragility.likelihood import BetaPrior
from sidesway.fragility.runs import Trace, judged, traces
from sidesway.units import FloatArray

if TYPE_CHECKING:
    import pandas as pd

_LEVELS = 20  # at which IDA curves are sampled


@dataclass(frozen=True)
class DemandModel:
    """Short of collapse, a lognormal demand with the median a·im^b.

    Its dispersion is beta + beta_rise·tanh(im/im_rise). A collapse exceeds every demand.
    """

    a: float
    b: float
    beta: float
    collapse: Fragility | None = None
    beta_rise: float = 0.0
    im_rise: float = 1.0

    def median(self, im: ArrayLike) -> Any:
        return self.a * np.power(im, self.b)

    def dispersion(self, im: ArrayLike) -> Any:
        return self.beta + self.beta_rise * np.tanh(np.divide(im, self.im_rise))

    def exceedance(self, demand: ArrayLike, im: ArrayLike) -> Any:
        """The probability that the demand is exceeded at this intensity."""
        standing = Lognormal(demand, self.dispersion(im)).probability(self.median(im))
        fallen = self.collapse.probability(im) if self.collapse else 0.0
        return standing * (1 - fallen) + fallen


def fit_demand(
    runs: "pd.DataFrame",
    method: Method,
    column: str = "peak_drift",
    *,
    dispersion: Literal["constant", "tanh"] = "constant",
    im_range: tuple[float, float] = (0.0, np.inf),
    beta_prior: BetaPrior | None = None,
) -> DemandModel:
    """Regress the surviving runs within `im_range`, and fit the collapses among all of them.

    Args:
        runs: A table with a row for each run, and the columns `record`, `im` and `outcome`, such as
            `Results.runs`.
        method: How the runs were placed: "ida", "stripes" or "cloud".
        column: The column that holds the demand. The model is in its unit.
        dispersion: Whether the dispersion is constant, or changes with the intensity.
        im_range: The lowest and highest intensity to use, in the unit of `im`.
        beta_prior: The median of β and the standard deviation of its logarithm, as (0.4, 0.25), to
            steady a fit to few runs. By default there is no prior.

    Returns:
        The demand's median and dispersion at each intensity, with the collapse fragility.
    """
    if dispersion not in ("constant", "tanh"):
        raise InputError(f'dispersion must be "constant" or "tanh"; found "{dispersion}".')
    records = list(traces(judged(runs), column))
    collapse = fit_runs(runs, method, beta_prior, draws=0).fit
    if collapse.curve is None and any(trace.collapsed.any() for trace in records):
        raise InputError(f"The demand model needs a collapse fragility. {collapse.reason}")
    points = _resampled(records) if method == "ida" else [_survivals(t) for t in records]
    table = np.hstack([np.empty((2, 0)), *points])
    im, demand = table[:, (table[0] >= im_range[0]) & (table[0] <= im_range[1])]
    if im.size < 3 or np.ptp(im) == 0:
        raise InputError(
            f"A model of {column} needs three surviving runs, at two intensities or more. Add runs."
        )
    b, log_a = np.polyfit(np.log(im), np.log(demand), 1)
    if b <= 0:
        raise InputError(f"{column} does not grow with the intensity. Add runs over a wider range.")
    residual = (np.log(demand) - log_a - b * np.log(im)) * np.sqrt(im.size / (im.size - 2))
    beta, *rise = _tanh(im, residual) if dispersion == "tanh" else (float(residual.std()),)
    return DemandModel(float(np.exp(log_a)), float(b), beta, collapse.curve, *rise)


def _survivals(trace: Trace, first: int | None = None) -> FloatArray:
    usable = ~trace.collapsed & np.isfinite(trace.demand) & (trace.demand > 0)
    return np.array([trace.im, trace.demand])[:, :first][:, usable[:first]]


def _resampled(records: list[Trace]) -> list[FloatArray]:
    """IDA curves at common levels, since a search crowds its runs just under collapse."""
    curves = [curve for t in records if (curve := _survivals(t, t.standing)).size]
    if not curves:
        return []
    levels = np.geomspace(min(im[0] for im, _ in curves), max(im[-1] for im, _ in curves), _LEVELS)
    spans = [levels[(levels >= im[0]) & (levels <= im[-1])] for im, _ in curves]
    return [
        np.array([span, np.exp(np.interp(np.log(span), *np.log(curve)))])
        for span, curve in zip(spans, curves, strict=True)
    ]


def _tanh(im: FloatArray, residual: FloatArray) -> tuple[float, float, float]:
    """beta, beta_rise and im_rise by maximum likelihood."""
    from scipy.optimize import minimize

    def deviance(logs: FloatArray) -> float:
        first, last, im_rise = np.exp(logs)
        beta = first + (last - first) * np.tanh(im / im_rise)
        return float(np.mean(np.log(beta) + (residual / beta) ** 2 / 2))

    spread = np.log(max(residual.std(), 1e-3))
    bounds = [(np.log(1e-3), 1.0), (np.log(1e-3), 1.0), np.log([im.min(), im.max()])]
    optimum = minimize(deviance, [spread, spread, np.log(im).mean()], bounds=bounds)
    first, last, im_rise = np.exp(optimum.x).tolist()
    return first, last - first, im_rise
