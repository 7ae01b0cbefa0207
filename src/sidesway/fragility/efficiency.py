"""How good an intensity measure is: little scatter in capacity, and no trend with scale factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from sidesway.errors import InputError, suggest
from sidesway.fragility.fitting import fit_capacities
from sidesway.fragility.regression import regress
from sidesway.fragility.runs import capacities, is_decided, judged, require
from sidesway.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

# How each measure grows with the scale factor. Duration and SaRatio do not, so fix no capacity.
_POWERS = {"sa": 1, "sa_avg": 1, "pga": 1, "pgv": 1, "pgd": 1, "arias": 2, "scale": 1}
_POWERS |= {"fiv3": 1, "cav": 1}
_FEWEST = 10  # records, for a test or in a stripe
_FALSE_ALARMS = 0.05


@dataclass(frozen=True)
class ScalingBias:
    """Whether records that need more scaling do more, or less, harm at the same intensity."""

    biased: bool | None  # at the 5% level over both tests; None if neither could be made
    capacity_p: float | None
    capacity_ratio: float | None  # of a record scaled twice as much, where the runs fix a beta
    drift_p: float | None
    drift_correlation: float | None  # of ranks, between scale factor and drift within stripes
    notes: tuple[str, ...]


def dispersion_by_measure(
    lower: ArrayLike, upper: ArrayLike, measures: Sequence[Mapping[str, float]], measure: str
) -> "pd.DataFrame":
    """The median and beta that the same capacities have in each measure, the best first.

    The bounds are in `measure`, and `measures` holds each record's values as recorded.
    `beta_amplitude` is beta as a scatter in amplitude: half of it for Arias intensity.

    Args:
        lower: For each record, the highest intensity survived below its first collapse, or 0.
        upper: For each record, the lowest intensity of a collapse, or inf.
        measures: For each record, what `sidesway.records.measures` gives.
        measure: The measure of the bounds, such as "sa".

    Returns:
        A table with the columns `measure`, `median` (in that measure's unit), `beta` and
        `beta_amplitude`.
    """
    import pandas as pd

    table = pd.DataFrame(list(measures)).assign(scale=1.0)
    names = [name for name in _POWERS if name in table and (table[name] > 0).all()]
    if measure not in names:
        raise InputError(f'The records have no measure "{measure}". {suggest(measure, names)}')
    if not np.shape(lower) == np.shape(upper) == (len(table),):
        raise InputError("Give one lower bound, upper bound and set of measures for each record.")
    scales = (np.array([lower, upper]) / table[measure].to_numpy()) ** (1 / _POWERS[measure])
    rows = []
    for name in names:
        curve = fit_capacities(*scales ** _POWERS[name] * table[name].to_numpy()).curve
        median, beta = (curve.median, curve.beta) if curve else (np.nan, np.nan)
        rows.append((name, median, beta, beta / _POWERS[name]))
    dispersions = pd.DataFrame(rows, columns=["measure", "median", "beta", "beta_amplitude"])
    return dispersions.sort_values("beta_amplitude", ignore_index=True)


def scaling_bias(runs: "pd.DataFrame") -> ScalingBias:
    """Test a table of runs, from any method, for a trend with the scale factor.

    The scale factor at collapse rises with the capacity by definition, so it cannot be the
    predictor. The scale factor that a record needs to reach one fixed intensity can.

    Args:
        runs: A table with a row for each run, and the columns `record`, `im` and `outcome`, such as
            `Results.runs`. It needs `scale` and `peak_drift` too.

    Returns:
        The verdict, and the p-value and size of the trend in capacity and in drift.
    """
    require(runs, "scale", "peak_drift")
    runs = judged(runs).reset_index(drop=True)
    runs = runs[is_decided(runs) & (runs["scale"] > 0)]
    runs = runs.assign(
        need=np.log(runs["scale"] / runs["im"]).groupby(runs["record"]).transform("mean").round(6),
        collapsed=runs["outcome"] == Outcome.COLLAPSED,
    )
    if runs["record"].nunique() < _FEWEST or runs["need"].nunique() < 2:
        note = f"The test needs decided runs of {_FEWEST} records whose scale factors differ."
        return ScalingBias(None, None, None, None, None, (note,))
    capacity, drift = _capacity_trend(runs), _drift_trend(runs)
    notes = []
    if capacity[0] is None:
        notes.append("Capacities were not tested, since every run ended alike.")
    if drift[0] is None:
        notes.append(f"Drifts were not tested: no intensity has {_FEWEST} records that differ.")
    made = [p for p, _ in (capacity, drift) if p is not None]
    biased = min(made) < _FALSE_ALARMS / len(made) if made else None
    return ScalingBias(biased, *capacity, *drift, tuple(notes))


def _capacity_trend(runs: "pd.DataFrame") -> tuple[float | None, float | None]:
    if runs["collapsed"].nunique() < 2:
        return None, None
    bounds = capacities(runs)
    lower, upper = bounds["lower"], bounds["upper"]
    line = regress(lower, upper, runs.groupby("record")["need"].first().loc[bounds["record"]])
    fixed = fit_capacities(lower, upper).curve is not None
    return line.p_value, 2**line.slope if fixed else None


def _drift_trend(runs: "pd.DataFrame") -> tuple[float | None, float | None]:
    """Rank correlation within stripes, with a collapse as the largest drift.

    A record's runs are summed before the variance is taken, since they are not independent.
    """
    harm = runs["peak_drift"].astype(float).where(~runs["collapsed"], np.inf)
    runs = runs.assign(harm=harm).dropna(subset="harm").drop_duplicates(["record", "im"])
    runs = runs[runs.groupby("im")["record"].transform("size") >= _FEWEST]
    ranks = runs.groupby("im")[["need", "harm"]].rank(pct=True)
    ranks -= ranks.groupby(runs["im"]).transform("mean")
    parts = (ranks["need"] * ranks["harm"]).groupby(runs["record"]).sum().to_numpy()
    if parts @ parts < 1e-12:
        return None, None
    t = parts.sum() / np.sqrt(parts @ parts)
    correlation = parts.sum() / np.sqrt((ranks**2).sum().prod())
    return float(2 * stdtr(parts.size - 1, -abs(t))), float(correlation)
