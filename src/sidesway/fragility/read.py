"""Collapse data from other tools: tables of stripes, of capacities or of runs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from sidesway.errors import InputError, suggest
from sidesway.files import Sheet, read_table, read_text
from sidesway.files.acceleration import intensity_unit, unknown_unit
from sidesway.files.numbers import MISSING, is_number
from sidesway.fragility.columns import Columns, is_fraction
from sidesway.fragility.drifts import DriftUnit, peak_drifts
from sidesway.fragility.estimate import Estimate, Method, fit_runs, of_capacities, of_counts
from sidesway.fragility.identity import record_names, rows_where, warn_of_pooling, without_repeats
from sidesway.fragility.likelihood import BetaPrior
from sidesway.outcome import Outcome
from sidesway.units import FloatArray

if TYPE_CHECKING:
    import pandas as pd

_FLAGS = dict.fromkeys(("1", "true", "yes", "y", "t", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("0", "false", "no", "n", "f", "falsch", "faux"), False)
_NO_CAPACITY = re.compile(
    r"(^|[,;\t])\W*([<>≤≥]=?\s*[\d.,]+|(no|did not|never) collapsed?|survived)\W*($|[,;\t])",
    re.IGNORECASE,
)
_OUTCOMES = {
    **dict.fromkeys(("survived", "survive", "survival", "stable", "no collapse"), "survived"),
    **dict.fromkeys(("non collapse", "not collapsed", "nc"), "survived"),
    **dict.fromkeys(("collapsed", "collapse", "c"), "collapsed"),
    **dict.fromkeys(("unresolved", "unfinished", "not converged", "nonconverged"), "unresolved"),
    **dict.fromkeys(("non converged", "diverged", "failed", *MISSING), "unresolved"),
    "error": "error",
}


@dataclass(frozen=True)
class CollapseTable:
    """Data with the columns that the rest of the package uses.

    Stripes have `im, runs, collapses`; capacities `lower, upper`; runs `record, im, outcome`, and
    `peak_drift` if the file gave it.
    """

    kind: Literal["stripes", "capacities", "runs"]
    data: "pd.DataFrame"
    im_title: str  # the name of the column of intensities, which may give their measure and unit
    judged: bool = True  # false for runs that need a drift limit to tell which collapsed
    columns: Mapping[str, str] = field(default_factory=dict)  # the file's column for each role
    units: Mapping[str, str | None] = field(default_factory=dict)  # in the file; None if unstated
    titles: tuple[str, ...] = ()  # the lines above the header
    conflict: str = ""  # where one record has two different runs at one intensity

    def as_ratio(self, drift_limit: float | None) -> float | None:
        """A drift limit as a ratio. For a table in percent, one of 1 or more is in percent too."""
        in_percent = drift_limit and drift_limit >= 1 and self.units.get("drift") == "percent"
        return drift_limit / 100 if drift_limit and in_percent else drift_limit

    @property
    def method(self) -> Method:
        """How the data look to have been made."""
        if self.kind != "runs":
            return "stripes" if self.kind == "stripes" else "ida"
        records, levels = self.data["record"].nunique(), self.data["im"].nunique()
        if records == len(self.data):
            return "cloud" if 2 * levels > records else "stripes"
        return "stripes" if records * levels == len(self.data) else "ida"

    def fit(
        self,
        method: Method | None = None,
        beta_prior: BetaPrior | None = None,
        *,
        drift_limit: float | None = None,
        draws: int = 1000,
        seed: int = 0,
    ) -> Estimate:
        """Fit a lognormal fragility to the table.

        Parameters
        ----------
        method
            "ida", "stripes" or "cloud", for a table of runs. By default, what it looks like.
        beta_prior
            The median and logarithmic standard deviation of a prior on the dispersion.
        drift_limit
            The drift ratio at which a run fails, beside any that the table says collapsed.
        draws, seed
            The number of bootstrap samples, and their seed.

        Returns
        -------
        Estimate
            The curve, in the unit of the table's intensities, with its intervals.
        """
        if drift_limit is None and not self.judged:
            raise InputError(
                "The table gives no outcomes. Say which drift ratio is a collapse, as "
                "with --drift-limit 0.1, or name a column of outcomes with --outcome."
            )
        if self.kind == "runs":
            how = method or self.method
            if self.conflict and method not in ("stripes", "cloud"):
                raise InputError(self.conflict)
            limit = self.as_ratio(drift_limit)
            return fit_runs(self.data, how, beta_prior, drift_limit=limit, draws=draws, seed=seed)
        if drift_limit is not None or method not in (None, self.method):
            raise InputError(
                f"A drift limit or a method needs a table of runs, not of {self.kind}."
            )
        if self.kind == "stripes":
            return of_counts(self.data.to_numpy().T, beta_prior, draws, seed)
        return of_capacities(self.data["lower"], self.data["upper"], beta_prior, draws, seed)


def read_collapses(
    path: str | Path,
    *,
    im: str | None = None,
    runs: str | int | None = None,
    collapses: str | None = None,
    capacity: str | None = None,
    record: str | None = None,
    outcome: str | None = None,
    finished: str | None = None,
    drift: Sequence[str] = (),
    unfinished: Literal["collapsed", "survived"] | None = None,
    drift_unit: DriftUnit | None = None,
    where: Mapping[str, str | float] | None = None,
) -> CollapseTable:
    """Read a table of stripes, of capacities or of runs.

    Columns with usual names are found by themselves. Others are given by name, or by their
    number from 1.

    Parameters
    ----------
    path
        A CSV, text or xlsx file.
    im
        The column of intensities.
    runs
        The column of the runs in each stripe, or the number of runs in every stripe.
    collapses
        The column of the collapses in each stripe, as counts, fractions or percentages.
    capacity
        The column of each record's collapse intensity.
    record, outcome, finished
        The columns of each run's record, its outcome, and whether the solver finished it.
    drift
        The columns of peak drifts, of which the largest is taken.
    unfinished
        "collapsed" or "survived", to count runs that did not finish. By default they are
        unresolved.
    drift_unit
        "ratio" or "percent". By default it is taken from the columns' names, or else their values.
    where
        The rows to read, as the value of each of some columns: ``{"building": "B1"}``.

    Returns
    -------
    CollapseTable
        Intensities are in the file's own unit, and drifts are ratios. Its `columns` and `units`
        say how the file was read, and its `fit` gives the fragility.
    """
    if unfinished not in (None, "collapsed", "survived"):
        raise InputError(f'Count unfinished runs as "collapsed" or "survived", not "{unfinished}".')
    if drift_unit not in (None, "ratio", "percent"):
        raise InputError(f'The unit of drift is "ratio" or "percent", not "{drift_unit}".')
    sheet = rows_where(read_table(path), where or {})
    each = int(runs) if runs is not None and str(runs).isdecimal() else None
    named = {"im": im, "runs": runs if each is None else None, "collapses": collapses}
    named |= {"capacity": capacity, "record": record, "outcome": outcome, "finished": finished}
    columns = Columns(sheet, {role: str(name) for role, name in named.items() if name}, drift)
    table = _read(columns, each, unfinished, drift_unit, filtered=bool(where))
    if drift_unit and "drift" not in table.units:
        raise InputError(f"{sheet.source} has no drifts to take as {drift_unit}. Leave that out.")
    warn_of_pooling(columns)
    used = {role: columns.label(column) for role, column in columns.used.items()}
    units = {"im": _unit(table.im_title, sheet.preamble), **table.units}
    return replace(table, columns=used | dict(table.columns), units=units, titles=sheet.preamble)


def _unit(title: str, above: Sequence[str]) -> str | None:
    try:
        return intensity_unit(title, above)
    except InputError:  # a fit needs no unit; a rate or an export will refuse this one
        return unknown_unit(title) or None


def _read(
    columns: Columns,
    each: int | None,
    unfinished: str | None,
    drift_unit: DriftUnit | None,
    filtered: bool,
) -> CollapseTable:
    sheet, im, capacity = columns.sheet, "im" in columns.named, "capacity" in columns.named
    counted = each is not None or "collapses" in columns.named or columns.has("runs")
    of_runs = columns.has("outcome") or columns.has("finished") or columns.drifts
    if not capacity and (
        counted or (columns.has("fraction") and columns.has("im") and not of_runs)
    ):
        return _stripes(columns, each)
    if (capacity or not im) and (columns.has("capacity") or columns.has("upper")):
        return _capacities(columns, columns.get("capacity"), filtered)
    if of_runs:
        return _runs(columns, unfinished, drift_unit)
    if (only := columns.only_intensities()) is not None:
        columns.used = {"capacity": only}
        return _capacities(columns, only, filtered)
    raise InputError(
        f"{sheet.source}: its columns ({columns}) are not recognised. For stripes, name them with "
        "--im, --collapses and --runs (a column or a number); for capacities, with --capacity; "
        "for runs, with --im, --record, and --outcome or --drift."
    )


def _table(kind: str, title: str, **data: object) -> CollapseTable:
    import pandas as pd

    return CollapseTable(kind, pd.DataFrame(data), title)  # type: ignore[arg-type]


def _check(sheet: Sheet, column: int, sound: np.ndarray, rule: str) -> None:
    if not sound.all():
        row = int(sound.argmin())
        raise InputError(f'{sheet.place(row, column)}: {rule}; found "{sheet.rows[row][column]}".')


def _intensities(columns: Columns) -> FloatArray:
    im = columns.sheet.numbers(column := columns.need("im"))
    _check(columns.sheet, column, im >= 0, "an intensity cannot be negative")
    return im


def _counts(sheet: Sheet, column: int) -> FloatArray:
    counts = sheet.numbers(column)
    _check(sheet, column, (counts >= 0) & (counts % 1 == 0), "should be a whole number of runs")
    return counts


def _stripes(columns: Columns, each: int | None) -> CollapseTable:
    sheet, im = columns.sheet, _intensities(columns)
    of_fractions = not columns.has("collapses") and columns.has("fraction")
    column = columns.need("fraction" if of_fractions else "collapses")
    runs = _counts(sheet, columns.need("runs")) if each is None else np.full(im.size, float(each))
    fallen, unit = _collapses(columns, column, runs)
    _check(sheet, column, fallen <= runs, "more collapses than runs")
    _check(sheet, column, (im > 0) | (fallen == 0), "nothing collapses at an intensity of 0")
    title = columns.title(columns.need("im"))
    table = _table("stripes", title, im=im[im > 0], runs=runs[im > 0], collapses=fallen[im > 0])
    return replace(table, units={"collapses": unit})


def _collapses(columns: Columns, column: int, runs: FloatArray) -> tuple[FloatArray, str]:
    """The count in each stripe, and whether the file gives a count, a fraction or a percentage."""
    sheet, title = columns.sheet, columns.title(column).lower()
    values, cells = sheet.numbers(column), sheet.texts(column)
    signed = "%" in "".join(cells)  # such cells are read as fractions
    named = is_fraction(title) or "%" in title or signed
    if not (named or ((values % 1).any() and values.max() <= 1)):
        return _counts(sheet, column), "count"
    percent = not signed and (values.max() > 1 or bool(re.search("%|percent|pct", title)))
    exact = values * runs / (100 if percent else 1)
    # A fraction is rounded when printed, by up to half of its last digit.
    digits = max(len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in values)
    slack = runs * 0.51 * 10.0 ** -max(digits + 2 * percent, 2)
    rule = "is not a whole number of collapses out of the stripe's runs, so check their number"
    _check(sheet, column, (exact >= 0) & (np.abs(exact - exact.round()) <= slack), rule)
    return exact.round(), "percent" if percent or signed else "fraction"


def _capacities(columns: Columns, column: int | None, filtered: bool) -> CollapseTable:
    sheet = columns.sheet
    if column is None:
        lower = np.nan_to_num(sheet.numbers(columns.need("lower"), missing=True))
        upper = sheet.numbers(column := columns.need("upper"), missing=True)
        upper = np.where(np.isnan(upper), np.inf, upper)
        _check(sheet, column, (lower >= 0) & (lower <= upper), "should be above the lower bound")
    else:
        if not filtered:
            _check_none_skipped(sheet)
        lower, upper = _bounds(columns, column)
    _check(sheet, column, upper > 0, "a capacity must be above 0")
    return _table("capacities", columns.title(column), lower=lower, upper=upper)


def _bounds(columns: Columns, column: int) -> tuple[FloatArray, FloatArray]:
    """One column of capacities, where ">2.5" or a flag marks a record that never collapsed."""
    sheet, cells = columns.sheet, columns.sheet.texts(column)
    bare = replace(sheet, rows=[[cell.lstrip("<>≤≥= ") for cell in row] for row in sheet.rows])
    value = bare.numbers(column, missing=True)
    rule = 'should be a capacity, or such as ">2.5" for a record that survived up to 2.5'
    _check(sheet, column, np.isfinite(value) & (value > 0), rule)
    stood = np.array([cell[0] in ">≥" for cell in cells])
    if columns.has("censored"):
        stood |= _flags(sheet, columns.need("censored"))
    if columns.has("outcome"):
        stood |= _outcomes(columns) != Outcome.COLLAPSED
    if columns.has("finished"):
        flags = _flags(sheet, columns.need("finished"))
        _check(sheet, columns.need("finished"), flags, "an unfinished run fixes no capacity")
    below = np.array([cell[0] in "<≤" for cell in cells])
    return np.where(below, 0.0, value), np.where(stood, np.inf, value)


def _check_none_skipped(sheet: Sheet) -> None:
    """Words above the first number or under the last pass for notes, but may be a record."""
    below = read_text(sheet.source).split("\n")[sheet.lines[-1] :] if sheet.delimiter else []
    for text in (*sheet.preamble, *sheet.header, *below):
        if not text.startswith("#") and _NO_CAPACITY.search(text):
            raise InputError(
                f'{sheet.source}: "{text[:40]}" lies outside the rows of numbers. If it is a '
                'record, write it as a bound, such as ">2.5", below a row with a plain capacity.'
            )


def _runs(columns: Columns, unfinished: str | None, drift_unit: DriftUnit | None) -> CollapseTable:
    sheet, im = columns.sheet, _intensities(columns)
    outcome = np.full(im.size, Outcome.SURVIVED.value, dtype=object)
    data: dict[str, np.ndarray] = {}
    used, units = {}, {}
    if columns.drifts:
        drift, units["drift"] = peak_drifts(columns, drift_unit)
        used["drift"] = ", ".join(map(columns.label, columns.drifts))
        # Tools write NaN, or infinity, both for a collapse and for a solver that gave up.
        outcome[~np.isfinite(drift)] = Outcome.UNRESOLVED.value
        data["peak_drift"] = np.where(np.isfinite(drift), drift, np.nan)
    if columns.has("outcome"):
        outcome = _outcomes(columns)
    if columns.has("finished"):
        outcome[~_flags(sheet, columns.need("finished"))] = Outcome.UNRESOLVED.value
    if unfinished:
        outcome[np.isin(outcome, [Outcome.UNRESOLVED.value, Outcome.ERROR.value])] = unfinished
    names, parts = record_names(columns, im)
    used |= {"record": ", ".join(map(columns.label, parts))} if parts else {}
    data = {"record": names, "im": im, "outcome": outcome} | data
    if not (im > 0).any():
        raise InputError(f"{sheet.source}: every intensity is 0. Name their column with --im.")
    rows, conflict = without_repeats(sheet, data)
    kept = {name: column[rows] for name, column in data.items()}
    table = _table("runs", columns.title(columns.need("im")), **kept)
    judged = columns.has("outcome") or unfinished == "collapsed"
    return replace(table, judged=judged, columns=used, units=units, conflict=conflict)


def _word(sheet: Sheet, cell: str) -> str:
    if is_number(cell):
        return f"{sheet.number(cell):g}"
    return re.sub(r"(?<=\w)[\s_-]+", " ", cell.lower())


def _flags(sheet: Sheet, column: int) -> np.ndarray:
    words = [_word(sheet, cell) for cell in sheet.texts(column)]
    _check(sheet, column, np.isin(words, list(_FLAGS)), "should be true or false, or 1 or 0")
    return np.array([_FLAGS[word] for word in words])


def _outcomes(columns: Columns) -> np.ndarray:
    sheet, column = columns.sheet, columns.need("outcome")
    known = dict(_OUTCOMES)
    # A 1 under "status" may as well mean success.
    if "outcome" in columns.named or "collaps" in columns.title(column).lower():
        known |= {word: "collapsed" if flag else "survived" for word, flag in _FLAGS.items()}
    words = [_word(sheet, cell) for cell in sheet.texts(column)]
    for row, word in enumerate(words):
        if word not in known:
            raise InputError(
                f'{sheet.place(row, column)}: "{word[:40]}" is not an outcome. '
                f"{suggest(word, Outcome)} For a column of 1 and 0, give --outcome if 1 is a "
                "collapse, or --finished if it is a run that finished; for counts, give --runs."
            )
    return np.array([known[word] for word in words], dtype=object)
