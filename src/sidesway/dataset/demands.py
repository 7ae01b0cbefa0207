"""Each stripe's demands and its chance of collapse, as pelicun reads them for a loss estimate."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from sidesway.dataset.accuracy import accuracy_cautions
from sidesway.files import write_csv
from sidesway.fragility import Lognormal
from sidesway.methods.catalogue import METHODS
from sidesway.outcome import Outcome
from sidesway.store.results import StoredResults, reader_of

_MOST_STRIPES = 2000
_FEWEST_RUNS = 7  # the fewest that FEMA P-58 takes at an intensity
_LEAST = 1e-9  # pelicun fits the logarithms
_NEVER = 1e10

# By stored array: pelicun's name for the demand, its unit, and the number of its first level.
_DEMANDS = {
    "peak_drifts": ("PID", "unitless", 1),
    "peak_accelerations": ("PFA", "g", 0),
    "residual_drifts": ("RID", "unitless", 1),
}
_COLLAPSE = {
    "ID": "collapse",
    "Incomplete": 0,
    "Demand-Type": "One",
    "Demand-Unit": "unitless",
    "Demand-Offset": 0,
    "Demand-Directional": 1,
    "LS1-Family": "lognormal",
}


def write_demands(results: StoredResults, folder: Path) -> dict[str, Any]:
    """Gives how many `stripes` were written, the `reason` if none was, and their `warnings`."""
    runs = results.runs
    if not METHODS[results.summary["method"]].shares_levels:
        return _none("Demands are given by stripe. Set levels under [analysis], and run again.")
    stripes = runs.groupby([runs.get("variant", pd.Series(0, runs.index)), runs["im"]])
    if stripes.ngroups > _MOST_STRIPES:
        return _none(f"The study has more than {_MOST_STRIPES:,} stripes, counting each variant's.")
    folder.mkdir()
    survivors = runs["key"][runs["outcome"] == Outcome.SURVIVED]
    kept = [name for name in _DEMANDS if name in reader_of(results).shapes(survivors)]
    curves, rows = _fragilities(results), []
    for number, ((variant, im), stripe) in enumerate(stripes, 1):
        name = f"stripe-{number}"
        row = {"stripe": number} | ({"variant": variant} if variant else {}) | {"im": im}
        row |= {end.value: int((stripe["outcome"] == end).sum()) for end in Outcome}
        row |= _write_collapse(folder / f"{name}-collapse.csv", curves.get(variant), row)
        stood = stripe[stripe["outcome"] == Outcome.SURVIVED]
        if len(stood):
            _write(folder / f"{name}.csv", _demand_rows(results, stood, kept))
        rows.append(row | {"records": "; ".join(stood["record"])})
    index = pd.DataFrame(rows)
    if (hazard := results.hazard) and _one_measure(results):
        index.insert(len(index.columns) - 1, "annual_rate", hazard.rate(index["im"].to_numpy()))
    write_csv(index, folder / "stripes.csv")
    cautions = [*accuracy_cautions(results), *_cautions(index, kept)]
    (folder / "README.md").write_text(_readme(results, cautions), encoding="utf-8")
    return {"stripes": len(index), "reason": None, "warnings": cautions}


def _none(reason: str) -> dict[str, Any]:
    return {"stripes": 0, "reason": reason, "warnings": []}


def _one_measure(results: StoredResults) -> bool:
    return "variants" not in results.tables or results.table("variants")["im_period"].nunique() == 1


def _fragilities(results: StoredResults) -> dict[Any, Lognormal | None]:
    """By variant; 0 stands for a study's only model."""
    if "variants" not in results.tables:
        return {0: results.fragility}
    fits = results.table("variants")[["variant", "median", "beta"]].dropna()
    return {
        number: Lognormal(median, beta) for number, median, beta in fits.itertuples(index=False)
    }


def _write_collapse(path: Path, curve: Lognormal | None, stripe: dict[str, Any]) -> dict[str, Any]:
    """A capacity in multiples of the stripe's intensity, against pelicun's constant demand of 1.

    That serves any measure, and pelicun knows few. Without a fit, the stripe's own share counts.
    """
    decided = stripe["collapsed"] + stripe["survived"]
    if curve:
        chance, source = float(curve.probability(stripe["im"])), "fragility"
        median, beta = curve.median / stripe["im"], curve.beta
    elif decided:
        chance, source, beta = stripe["collapsed"] / decided, "count", 1.0
        ends = {0.0: _NEVER, 1.0: 1 / _NEVER}
        median = ends.get(chance) or math.exp(-NormalDist().inv_cdf(chance))
    else:
        return {"collapse_probability": math.nan, "collapse_from": ""}
    model = _COLLAPSE | {"LS1-Theta_0": median, "LS1-Theta_1": beta}
    _write(path, [model.keys(), model.values()])
    return {"collapse_probability": chance, "collapse_from": source}


def _demand_rows(
    results: StoredResults, stood: pd.DataFrame, kept: Sequence[str]
) -> Iterator[list[Any]]:
    runs = zip(results.arrays(stood["key"].tolist()), stood["record"], stood["scale"], strict=True)
    for number, (arrays, record, scale) in enumerate(runs):
        ground = [scale * each.pga for each in results.motions[record].horizontal]
        shaken = {name: arrays[name][: len(ground)] for name in kept}
        shaken["peak_accelerations"] = np.column_stack([ground, shaken["peak_accelerations"]])
        if not number:
            columns = [
                (f"{kind}-{first + level}-{direction + 1}", unit)
                for name, (kind, unit, first) in _DEMANDS.items()
                if name in shaken
                for direction, level in np.ndindex(shaken[name].shape)
            ]
            yield ["", *(name for name, _ in columns)]
            yield ["Units", *(unit for _, unit in columns)]
        values = np.concatenate([array.ravel() for array in shaken.values()])
        yield [number, *(f"{value:.6g}" for value in np.maximum(values, _LEAST))]


def _write(path: Path, rows: Iterable[Iterable[Any]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _cautions(index: pd.DataFrame, kept: Sequence[str]) -> Iterator[str]:
    if few := int((index["survived"] < _FEWEST_RUNS).sum()):
        yield (
            f"{few} of {len(index)} stripes have fewer than {_FEWEST_RUNS} surviving runs, which "
            "is too few for a distribution of demands."
        )
    if undecided := int((index["unresolved"] + index["error"]).sum()):
        yield (
            f"{undecided} undecided runs are left out of the demands. Such runs tend to be near "
            "collapse, so the demands may be understated."
        )
    if kept and "residual_drifts" not in kept:
        yield "These runs kept no residual drift for each storey. Run the study again to get them."


def _readme(results: StoredResults, cautions: Sequence[str]) -> str:
    measure = results.summary["intensity"]
    unit = f" in {measure['unit']}" if measure["unit"] else ""
    parts = [
        "# Demands for pelicun",
        f"stripes.csv lists the stripes. Its `im` is {measure['label']}{unit}, and its `records` "
        "name the rows of each stripe's file in order.",
        "stripe-N.csv has a row for each run that survived: peak storey drifts (PID), peak floor "
        "accelerations (PFA, with the ground as floor 0) and residual drifts (RID). A stripe "
        "that no run survived has no such file.",
        'stripe-N-collapse.csv is the damage model of the component "collapse", on the demand '
        "ONE-0-1. Leaving it out of an assessment leaves out the collapses.",
        "## Cautions",
        "\n".join(f"- {caution}" for caution in cautions) or "None were raised.",
        "The study's own cautions, its engine and its provenance are in ../README.md.",
    ]
    return "\n\n".join(parts) + "\n"
