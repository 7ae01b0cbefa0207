"""What a table of runs says about each record's capacity.

The table has the columns `record`, `im` and `outcome`, and `peak_drift` where a rule needs it.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sidesway.errors import InputError, suggest
from sidesway.outcome import Outcome
from sidesway.units import FloatArray

if TYPE_CHECKING:
    import pandas as pd


class Trace(NamedTuple):
    """The decided runs of one record, by rising intensity."""

    record: object
    im: FloatArray
    collapsed: np.ndarray
    demand: FloatArray

    @property
    def standing(self) -> int:
        """How many runs lie below the first collapse."""
        return int(np.searchsorted(self.im, self.im[self.collapsed].min(initial=np.inf)))


def capacities(
    runs: "pd.DataFrame", *, drift_limit: float | None = None, slope_limit: float | None = None
) -> "pd.DataFrame":
    """The bounds on each record's capacity, from IDA runs.

    The columns are `record`; `lower` and `upper`, with 0 and inf for open ends; and `resurrected`,
    for a record that survived above its first collapse. A capacity is reached at collapse, or
    earlier at `drift_limit`, or where the IDA curve's slope falls under `slope_limit` times the
    elastic slope. Undecided runs are left out, and so is a record that has no others. Runs with a
    column `variant` give a row for each variant and record.

    Args:
        runs: A table with a row for each run, and the columns `record`, `im` and `outcome`, such as
            `Results.runs`.
        drift_limit: A storey drift ratio, as 0.02, that counts as reaching the capacity.
        slope_limit: A share of the elastic slope, as 0.2: the capacity is reached where the IDA
            curve is flatter.

    Returns:
        The table described above, in the unit of `im`.
    """
    import pandas as pd

    if slope_limit is not None and not 0 < slope_limit < 1:
        raise InputError(f"slope_limit must lie between 0 and 1, as 0.2; found {slope_limit}.")
    if "variant" in runs and runs["variant"].nunique() > 1:
        limits = {"drift_limit": drift_limit, "slope_limit": slope_limit}
        each = (capacities(own, **limits).assign(variant=n) for n, own in runs.groupby("variant"))
        return pd.concat(each, ignore_index=True)
    column = "peak_drift" if drift_limit or slope_limit else None
    rows = [
        (trace.record, *_bracket(trace, drift_limit, slope_limit), _resurrected(trace))
        for trace in traces(judged(runs, drift_limit), column)
    ]
    types = {"lower": float, "upper": float, "resurrected": bool}
    table = pd.DataFrame(rows, columns=["record", *types])
    return table if rows else table.astype(types)


def judged(runs: "pd.DataFrame", drift_limit: float | None = None) -> "pd.DataFrame":
    """The runs, checked. One that passed the drift limit is decided, however it then ended."""
    require(runs, "record", "im", "outcome")
    outcome = runs["outcome"].astype(str)
    if unknown := sorted(set(map(str, outcome.unique())) - set(Outcome)):
        raise InputError(f'"{unknown[0]}" is not an outcome. {suggest(unknown[0], Outcome)}')
    if not (np.isfinite(im := runs["im"].to_numpy(float)) & (im > 0)).all():
        raise InputError("The intensity of every run must be a number above 0.")
    if drift_limit is not None:
        if not 0 < drift_limit < np.inf:
            raise InputError(f"A drift limit must be above 0, as 0.1; found {drift_limit}.")
        require(runs, "peak_drift")
        passed = (runs["peak_drift"] >= drift_limit) & (outcome != Outcome.SURVIVED)
        outcome = outcome.mask(passed, Outcome.COLLAPSED.value)
    return runs.assign(outcome=outcome)


def is_decided(runs: "pd.DataFrame") -> "pd.Series":
    import pandas as pd

    ends = runs["outcome"].to_numpy(object, na_value="")  # pandas takes far longer on a few runs
    decided = [ends == outcome.value for outcome in Outcome if outcome.decided]
    return pd.Series(np.any(decided, axis=0), runs.index)


def require(runs: "pd.DataFrame", *columns: str) -> None:
    for column in columns:
        if column not in runs:
            hint = suggest(column, map(str, runs.columns))
            raise InputError(f'The table of runs has no column "{column}". {hint}')


def traces(runs: "pd.DataFrame", column: str | None = None) -> Iterator[Trace]:
    """Each record's decided runs with the values of a column, whatever the order of the rows."""
    require(runs, *filter(None, [column]))
    decided = is_decided(runs).to_numpy()
    im, records = runs["im"].to_numpy(float)[decided], runs["record"].to_numpy()[decided]
    collapsed = runs["outcome"].to_numpy()[decided] == Outcome.COLLAPSED.value
    demand = runs[column][decided].to_numpy(float) if column else np.full(im.size, np.nan)
    which = np.unique(records.astype(str), return_inverse=True)[1]
    order = np.lexsort([demand, collapsed, im, which])
    for rows in np.split(order, np.flatnonzero(np.diff(which[order])) + 1) if im.size else []:
        yield Trace(records[rows[0]], im[rows], collapsed[rows], demand[rows])


def _bracket(
    trace: Trace, drift_limit: float | None, slope_limit: float | None
) -> tuple[float, float]:
    n = trace.standing
    levels = np.r_[0.0, trace.im[: n + 1], np.inf]
    brackets = [(levels[n], levels[n + 1])]
    known = np.isfinite(trace.demand[:n])
    im, drift = np.r_[0.0, trace.im[:n][known]], np.r_[0.0, trace.demand[:n][known]]
    if drift_limit and (over := np.flatnonzero(drift >= drift_limit)).size:
        pair = slice(over[0] - 1, over[0] + 1)
        crossing = np.interp(drift_limit, drift[pair], im[pair])
        brackets.append((crossing, crossing))
    if slope_limit:
        brackets.append(first_flat(im[1:], drift[1:], slope_limit))
    lower, upper = np.min(brackets, axis=0)
    return float(lower), float(upper)


def first_flat(im: FloatArray, drift: FloatArray, slope: float) -> tuple[float, float]:
    """The ends of an IDA curve's first stretch under `slope` times its elastic slope, or inf."""
    # Cross-multiplied, since an IDA curve may weave back to a smaller drift.
    flat = np.diff(im) * drift[:1] < slope * im[:1] * np.diff(drift)
    stretches = ((float(im[i]), float(im[i + 1])) for i in np.flatnonzero(flat & (np.diff(im) > 0)))
    return next(stretches, (np.inf, np.inf))


def _resurrected(trace: Trace) -> bool:
    return not trace.collapsed[trace.standing :].all()
