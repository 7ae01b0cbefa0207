"""The energy, drift and slope rules side by side, and the descriptors of collapse, from one IDA."""

from typing import Any

import pandas as pd

from sidesway.assessment.evidence import Evidence
from sidesway.assessment.headline import brief, fit, rate_of
from sidesway.errors import InputError
from sidesway.fragility import capacities, fit_descriptor
from sidesway.summary import RuleFit

_DESCRIPTORS = ("v_r", "roof_drift", "peak_drift")
_GROWTHS = {"constant": 0.0, "growing": 0.25}


def _limits(evidence: Evidence) -> dict[str, dict[str, Any]]:
    """The rules that these runs can speak for: a run that stopped at a drift never fell."""
    rules = {
        "energy": {},
        "drift": {"drift_limit": evidence.drift_limit},
        "slope": {"slope_limit": evidence.slope},
    }
    if evidence.rule == "slope":
        return {"slope": {}}
    if evidence.rule == "drift":
        rules = {"drift": {}, "slope": rules["slope"]}
    runs = evidence.runs.groupby("record")["im"]
    # The slope rule needs curves, each with an elastic run to take the first slope from.
    if not evidence.method.traces_curves or (runs.min() > 0.2 * runs.max()).any():
        del rules["slope"]
    return rules


def capacity_table(evidence: Evidence) -> pd.DataFrame:
    """A row a record: the bounds on its capacity, and its capacity under each rule."""
    table = capacities(evidence.runs)
    for rule, limit in _limits(evidence).items():
        by_rule = capacities(evidence.runs, **limit)
        closed = by_rule["lower"].where((by_rule["lower"] > 0) & (by_rule["upper"] < float("inf")))
        table[rule] = table["record"].map(closed.set_axis(by_rule["record"]))
    order = {name: place for place, name in enumerate(evidence.motions)}
    return table.sort_values("record", key=lambda names: names.map(order), ignore_index=True)


def rules_section(evidence: Evidence) -> dict[str, RuleFit]:
    fits = {
        rule: brief(evidence.hazard, fit(evidence, evidence.runs, **limit).fit)
        for rule, limit in _limits(evidence).items()
    }
    own, section = fits[evidence.rule]["annual_rate"], dict[str, RuleFit]()
    for rule, fitted in fits.items():
        rate = fitted["annual_rate"]
        section[rule] = {**fitted, "rate_ratio": rate / own if own and rate else None}
    return section


def descriptors_section(evidence: Evidence) -> dict[str, Any]:
    """Each descriptor's scatter at collapse, and its demand-against-capacity fragility."""
    section: dict[str, Any] = {}
    for column in _DESCRIPTORS:
        try:
            fits = {name: fit_descriptor(evidence.runs, column, c) for name, c in _GROWTHS.items()}
        except InputError as error:
            section[column] = {"reason": str(error)}
            continue
        either = fits["constant"]
        section[column] = {
            "mean": either.capacity_mean,
            "std": either.capacity_std,
            "cov": either.capacity_cov,
        } | {
            name: vars(curve)
            | {"median": curve.median, "annual_rate": rate_of(evidence.hazard, curve)}
            for name, curve in fits.items()
        }
    return section
