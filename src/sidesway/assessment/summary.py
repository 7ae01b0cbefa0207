"""The sections of summary.json, and the tables behind them."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from sidesway import risk
from sidesway.assessment import measures, p695, ranking, rules, states
from sidesway.assessment.diagnostics import diagnostics
from sidesway.assessment.evidence import Evidence
from sidesway.assessment.headline import (
    Headline,
    brief,
    fit,
    fragility_section,
    headline,
    risk_section,
)
from sidesway.assessment.reasons import reasons_section
from sidesway.errors import InputError, warn
from sidesway.fragility import fit_demand
from sidesway.fragility.efficiency import scaling_bias
from sidesway.outcome import Outcome
from sidesway.summary import Conclusions, RunCounts

Tables = dict[str, pd.DataFrame]

_DRIFTS = np.geomspace(1e-3, 0.3, 60)


def assess(evidence: Evidence) -> tuple[Conclusions, Tables]:
    """The summary and the tables. What should lower trust is raised as a SideswayWarning."""
    main, runs = headline(evidence), evidence.runs
    counts = _counts(runs)
    summary: Conclusions = {
        "fragility": fragility_section(evidence, main),
        "risk": risk_section(evidence, main),
        "runs": counts,
    }
    tables = _curves(evidence, main)
    if evidence.conclusion is not None:
        _of_plan(evidence, summary)
    summary["collapses"] = reasons_section(evidence, summary["risk"]["annual_rate"])
    decided = counts["survived"] + counts["collapsed"]
    if evidence.variants:
        tables["variants"] = _variants(evidence)
    elif not evidence.method.staged:
        summary["scaling_bias"] = vars(scaling_bias(runs))
        if evidence.method.traces_curves and decided:
            _of_ida(evidence, main, summary, tables)
        if evidence.method.fits_demand:
            _of_demand(evidence, summary, tables)
    if evidence.compare_rules and evidence.method.fits_demand and decided:
        summary["rules"] = summary.get("rules") or rules.rules_section(evidence)
    named, limits = states.states_sections(evidence, main)
    if limits or "demand" in summary:
        summary["limit_states"] = limits
    if named:
        summary["damage_states"] = named
    if (named or limits) and evidence.variants:
        tables["variant_states"] = states.variant_states(evidence, tables["variants"])
    if evidence.design and main.curve:
        summary["sensitivity"] = ranked = ranking.sensitivity_section(evidence, main.curve)
        tables |= {"sensitivity": ranking.sensitivity_table(ranked)} if ranked["sources"] else {}
    if evidence.target_epsilon is not None:
        summary["epsilon"] = _or_why(lambda: measures.epsilon_section(evidence))
    if evidence.mce and (curve := main.curve):
        summary["collapse_margin"] = _or_why(lambda: measures.margin_section(evidence, curve))
    cautions = list(diagnostics(evidence, summary, tables.get("capacities")))
    cautions += states.cautions(named, limits)
    if evidence.archetypes:
        summary["p695"] = p695.p695_section(evidence.archetypes, runs, len(evidence.motions))
        tables["pushovers"] = p695.pushover_table(evidence.archetypes)
        cautions += p695.cautions(summary["p695"])
    for caution in cautions:
        warn(caution)
    return summary, tables


def _counts(runs: pd.DataFrame) -> RunCounts:
    counts = Counter(runs["outcome"])
    return {
        "total": len(runs),
        "survived": counts[Outcome.SURVIVED],
        "collapsed": counts[Outcome.COLLAPSED],
        "unresolved": counts[Outcome.UNRESOLVED],
        "error": counts[Outcome.ERROR],
    }


def _or_why(section: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """A section that these runs may be too few for."""
    try:
        return section()
    except InputError as error:
        return {"reason": str(error)}


def _curves(evidence: Evidence, main: Headline) -> Tables:
    curve, tables = main.curve, {}
    if curve:
        low, high = curve.intensity([1e-4, 0.999])
        im = np.geomspace(low, max(high, evidence.runs["im"].max()), 120)
        band = main.estimate.band(im, evidence.confidence) or (np.nan, np.nan)
        columns = {"im": im, "probability": curve.probability(im), "low": band[0], "high": band[1]}
        tables["fragility"] = pd.DataFrame(columns)
    if curve and evidence.hazard and risk.annual_rate(evidence.hazard, curve) > 0:
        parts = risk.deaggregation(evidence.hazard, curve)
        tables["deaggregation"] = pd.DataFrame(
            {n: getattr(parts, n) for n in ("im", "density", "share")}
        )
    if evidence.method.shares_levels:
        levels, level = np.unique(evidence.runs["im"].to_numpy(float), return_inverse=True)
        ends = evidence.runs["outcome"].to_numpy()
        counts = {e.value: np.bincount(level[ends == e.value], None, len(levels)) for e in Outcome}
        tables["stripes"] = pd.DataFrame({"im": levels, **counts})
    return tables


def _of_plan(evidence: Evidence, summary: Conclusions) -> None:
    conclusion = evidence.conclusion
    if evidence.method.gives_verdict:
        [own] = [check for check in conclusion.checks if check.target_rate == evidence.target_rate]
        summary["verdict"], summary["check"], summary["sweep"] = own.verdict, own, conclusion
        return
    in_headline = {
        "median",
        "beta",
        "annual_rate",
        "interval",
        "draws",
        "rate_if_survived",
        "rate_if_collapsed",
    }
    summary["plan"] = {
        key: value for key, value in vars(conclusion).items() if key not in in_headline
    }


def _variants(evidence: Evidence) -> pd.DataFrame:
    rows = []
    for number, runs in evidence.runs[["variant", "record", "im", "outcome"]].groupby("variant"):
        hazard, period = evidence.variants[number]
        row: dict[str, Any] = {"variant": number, "runs": len(runs)}
        counts = Counter(runs["outcome"].tolist())
        row |= {end.value: counts[end.value] for end in Outcome}
        if not evidence.method.staged:
            estimate = fit(evidence, runs)
            row |= brief(hazard, estimate.fit) | {"im_period": period}
            for way in ("as_survived", "as_collapsed"):
                either = brief(hazard, getattr(estimate, way)) if estimate.undecided else row
                row[f"annual_rate_{way}"] = either["annual_rate"]
        rows.append(row)
    table = pd.DataFrame(rows)
    return table.astype(
        {name: float for name in table if name.startswith(("median", "beta", "annual"))}
    )


def _of_ida(evidence: Evidence, main: Headline, summary: Conclusions, tables: Tables) -> None:
    tables["capacities"] = capacities = rules.capacity_table(evidence)
    summary["rules"] = rules.rules_section(evidence)
    summary["descriptors"] = rules.descriptors_section(evidence)
    if main.curve:
        tables["dispersion"] = measures.dispersion_table(evidence, capacities)
        summary["empirical"] = _or_why(lambda: measures.empirical_section(evidence, capacities))


def _of_demand(evidence: Evidence, summary: Conclusions, tables: Tables) -> None:
    try:
        model = fit_demand(evidence.runs, evidence.method.runs_are)
    except InputError as error:
        summary["demand"] = {"reason": str(error)}
        return
    summary["demand"] = {"a": model.a, "b": model.b, "beta": model.beta}
    if evidence.hazard:
        rates = risk.demand_rate(evidence.hazard, model, _DRIFTS)
        tables["drift_hazard"] = pd.DataFrame({"drift": _DRIFTS, "annual_rate": rates})
