"""A stored study, with the labels and selections that several sections share."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sidesway.engines import ENGINES
from sidesway.methods.catalogue import METHODS
from sidesway.report.marks import BLUE, INK, ORANGE, RED, Axis, Points
from sidesway.report.wording import NONE, number
from sidesway.store.results import StoredResults

MOST_CURVES, MOST_POINTS, MOST_ROWS = 150, 2000, 1000

_OUTCOMES: dict[str, dict[str, Any]] = {
    "survived": {"colour": BLUE, "symbol": "circle", "hollow": True},
    "collapsed": {"colour": RED, "symbol": "x"},
    "unresolved": {"colour": ORANGE, "symbol": "triangle-up", "size": 9},
    "error": {"colour": INK, "symbol": "square"},
}


class View:
    def __init__(self, results: StoredResults) -> None:
        self.results, self.summary = results, results.summary
        self.method = METHODS[self.summary["method"]]
        self.engine = ENGINES[self.summary["engine"]]
        self.measure: str = self.summary["intensity"]["label"]
        self.unit: str = self.summary["intensity"]["unit"]
        self.varied = "variants" in results.tables
        self.confidence = f"{100 * self.summary['fragility']['confidence']:g}%"
        self.stamp = "" if self.engine.is_reference else self.engine.label
        self.im_label = self.with_unit(self.measure)

    def with_unit(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name

    def im(self, value: float | None) -> str:
        return NONE if value is None else f"{number(value)} {self.unit}".strip()

    def im_axis(self, **options: Any) -> Axis:
        return Axis(self.im_label, **options)

    def table(self, name: str) -> pd.DataFrame | None:
        return self.results.table(name) if name in self.results.tables else None

    @cached_property
    def hazard_label(self) -> str | None:
        described = self.results.inputs["hazard"]
        return described and (described["label"] or f"a {described['model']} curve")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """With the column `series`: a number for each record, or each record of each variant."""
        runs = self.results.runs
        by = ["variant", "record"] if self.varied else ["record"]
        if self.method.staged:  # its stages may be different records
            return runs.assign(series=(runs["stage"] == 1).cumsum())
        return runs.assign(series=runs.groupby(by, sort=False).ngroup())

    def some_series(self) -> tuple[pd.DataFrame, str]:
        """The runs of as many series as a figure can hold, and a sentence if that is not all."""
        chosen, said = sample(self.runs.drop_duplicates("series"), MOST_CURVES, "curves")
        return self.runs[self.runs["series"].isin(chosen["series"])], said

    def names(self, runs: pd.DataFrame) -> list[str]:
        if not self.varied:
            return runs["record"].tolist()
        pairs = zip(runs["record"], runs["variant"], strict=True)
        return [f"{record}, variant {variant}" for record, variant in pairs]

    def by_outcome(
        self, runs: pd.DataFrame, x: Any, y: Any, fallen: str = "xy", **look: Any
    ) -> list[Points]:
        """A point a run. For those not survived, only the axes `fallen` have a meaning."""
        x, y, marks = np.asarray(x, float), np.asarray(y, float), []
        for outcome, own in _OUTCOMES.items():
            rows = (runs["outcome"] == outcome).to_numpy()
            notes = [f"{name}: {outcome}" for name in self.names(runs[rows])]
            label, hover = outcome.capitalize(), "xy" if outcome == "survived" else fallen
            marks.append(Points(x[rows], y[rows], label, notes=notes, hover=hover, **own | look))
        return marks


def sample(rows: pd.DataFrame, most: int, noun: str) -> tuple[pd.DataFrame, str]:
    """At most so many rows, in their order, and a sentence that says so if some were left out."""
    if len(rows) <= most:
        return rows, ""
    places = np.sort(np.random.default_rng(0).choice(len(rows), most, replace=False))
    return rows.iloc[places], f" Shown: a random {most:,} of the {len(rows):,} {noun}."


def whole_numbers(label: str, numbers: Sequence[int], margin: float = 0.5) -> Axis:
    """An axis of storeys or stages."""
    ticks = numbers[:: len(numbers) // 13 + 1]
    return Axis(label, low=numbers[0] - margin, high=numbers[-1] + margin, ticks=ticks)
