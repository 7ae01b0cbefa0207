"""Which runs become examples to learn from, and on which side of the split each is."""

from typing import TYPE_CHECKING

import numpy as np

from sidesway.dataset.split import assign, earthquakes
from sidesway.methods.catalogue import METHODS
from sidesway.outcome import Outcome
from sidesway.store.results import StoredResults, reader_of

if TYPE_CHECKING:
    import pandas as pd

Stages = list[tuple[str, float]]  # records and their scales


class Examples:
    """An example is a decided run; of a sequence, the whole of it, with its last outcome."""

    def __init__(self, results: StoredResults, test_share: float, seed: int) -> None:
        runs, self._later = results.runs, reader_of(results).later_stages()
        begins = (runs["stage"] == 1).to_numpy() if self.is_staged(results) else np.ones(len(runs))
        firsts = np.flatnonzero(begins)
        whole = runs.iloc[np.append(firsts[1:], len(runs)) - 1].reset_index(drop=True)
        for name in ("record", "scale"):
            whole[name] = runs[name].to_numpy()[firsts]

        staged = whole[whole["key"].isin(list(self._later))]
        orders = {tuple(name for name, _ in stages) for stages in self.stages(staged)}
        leaders = earthquakes(results.motions, orders)
        self.groups = whole["record"].map(leaders)
        splits = self.groups.map(assign(self.groups.tolist(), test_share, seed))
        decided = whole["outcome"].isin([end.value for end in Outcome if end.decided])
        self._whole, self._splits, self._decided = whole, splits, decided

        rows = (decided.groupby(splits).cumsum() - 1).astype("Int64").where(decided)
        owner = np.cumsum(begins).astype(int) - 1
        self._marks = {"split": splits.array[owner], "row": rows.array[owner]}
        self.left_out = int((~decided).sum())

    @staticmethod
    def is_staged(results: StoredResults) -> bool:
        return METHODS[results.summary["method"]].staged

    def of(self, split: str | None = None) -> "pd.DataFrame":
        """A row an example, in the order of the arrays."""
        return self._whole[self._decided & (self._splits == split if split else True)]

    def earthquakes(self, split: str) -> int:
        return self.groups[self._decided & (self._splits == split)].nunique()

    def stages(self, examples: "pd.DataFrame") -> list[Stages]:
        columns = (examples[name].tolist() for name in ("record", "scale", "key"))
        return [
            [(name, scale), *self._later.get(key, ())]
            for name, scale, key in zip(*columns, strict=True)
        ]

    def marked(self, runs: "pd.DataFrame") -> "pd.DataFrame":
        """The table of runs, with the `split` and the `row` of each in the arrays."""
        clashes = {name: f"model.{name}" for name in self._marks}  # a script's own arguments
        return runs.rename(columns=clashes).assign(**self._marks)
