"""The fragility with its data, and what other rules, limits and measures would make of it."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sidesway.fragility import Empirical, Lognormal
from sidesway.report.blocks import Block, Column, DataTable, Facts
from sidesway.report.figure import Figure
from sidesway.report.marks import BLUE, GREEN, GREY, INK, Axis, Line, Mark, Points, band, style
from sidesway.report.view import MOST_POINTS, View, sample
from sidesway.report.wording import number, percent, scientific
from sidesway.summary import LimitState, StudySummary

PROBABILITY = Axis("Probability of collapse", low=-0.03, high=1.03)

_MEASURES = {
    "sa": "Sa (g)",
    "sa_avg": "Sa_avg (g)",
    "fiv3": "FIV3 (m/s)",
    "cav": "CAV (m/s)",
    "pga": "PGA (g)",
    "pgv": "PGV (m/s)",
    "pgd": "PGD (m)",
    "arias": "Arias intensity (m/s)",
}
_DESCRIPTORS = {"v_r": "V_R", "roof_drift": "Roof drift", "peak_drift": "Storey drift"}


def blocks(view: View) -> Iterator[Block]:
    summary = view.summary
    if view.method.no_fragility:
        return
    yield _fragility(view)
    if len(rules := summary.get("rules", {})) > 1 and view.results.fragility:
        yield from _rules(view, rules)
    if states := summary.get("limit_states"):
        yield from _limit_states(view, states)
    if (dispersion := view.table("dispersion")) is not None:
        yield _measures(dispersion.to_dict("records"))
    if any("mean" in descriptor for descriptor in summary.get("descriptors", {}).values()):
        yield _descriptors(summary["descriptors"])
    if view.results.fragility and not view.varied:
        yield _tests(summary)
    if "collapse_margin" in summary:
        yield _margin(summary["collapse_margin"])


def fitted_line(fit: Mapping[str, Any], top: float, *look: Any, **more: Any) -> Line:
    """A lognormal from 0 to `top`; `look` holds the label, colour and dash."""
    im = np.linspace(0, top, 161)
    return Line(im, Lognormal(fit["median"], fit["beta"]).probability(im), *look, **more)


def reach(*fits: Mapping[str, Any]) -> float:
    """An intensity by which these curves have almost risen, unless they are very flat."""
    return max(fit["median"] * np.exp(np.clip(2.5 * fit["beta"], 0.3, 1.6)) for fit in fits)


def fit_columns(view: View) -> list[Column]:
    return [
        Column("median", view.with_unit("Median"), number),
        Column("beta", "β", number),
        Column("annual_rate", "Annual rate", scientific),
    ]


def _fragility(view: View) -> Figure:
    fitted, plan = view.summary["fragility"], view.summary.get("plan", {})
    data, caption = _data(view)
    top = 1.05 * np.concatenate([[0], *(mark.along("x") for mark in data)]).max()
    marks: list[Mark] = []
    if (curve := view.table("fragility")) is None:
        caption += f" No curve is fitted. {fitted['reason']}"
    else:
        top = max(top, reach(fitted))
        marks = [
            band(curve["im"], curve["low"], curve["high"], f"{view.confidence} interval"),
            fitted_line(fitted, top, "Lognormal fit", BLUE, width=2.6),
        ]
        median, beta = view.im(fitted["median"]), number(fitted["beta"])
        caption = f"Median {median}, β = {beta}. {caption} {view.method.caveat}".strip()
    top = top or view.runs["im"].max()
    for key, look in (
        ("guess", ("First guess, not a result", GREY, "dot")),
        ("two_point", ("Through both stripes", GREEN, "dash")),
    ):
        if own := plan.get(f"{key}_median"):
            marks.append(fitted_line({"median": own, "beta": plan[f"{key}_beta"]}, top, *look))
    title = "Collapse fragility" + ", all variants pooled" * view.varied
    x = view.im_axis(low=0, high=top)
    return Figure("fragility", title, caption, x, PROBABILITY, [*marks, *data])


def _data(view: View) -> tuple[list[Any], str]:
    if (capacities := view.table("capacities")) is not None:
        steps = Empirical(capacities["lower"], capacities["upper"])
        if steps.im.size:
            x, y = np.repeat(steps.im, 2), np.repeat(np.r_[0, steps.cumulative], 2)[1:-1]
            caption = "The steps are the Kaplan-Meier estimate, so censored records count."
            return [Line(x, y, "Capacities of the records", INK, width=1.3)], caption
    if (stripes := view.table("stripes")) is not None:
        decided = stripes["survived"] + stripes["collapsed"]
        notes = [
            f"{a} of {b} collapsed" for a, b in zip(stripes["collapsed"], decided, strict=True)
        ]
        share = stripes["collapsed"] / decided
        points = Points(stripes["im"], share, "Stripes", INK, "diamond", 9, notes=notes)
        return [points], "Each point is the share of collapses among a stripe's decided runs."
    runs = view.runs[view.runs["outcome"].isin(["survived", "collapsed"])]
    runs, said = sample(runs, MOST_POINTS, "decided runs")
    marks = view.by_outcome(runs, runs["im"], runs["outcome"] == "collapsed")
    return marks, f"Each decided run stands at 0 or at 1.{said}"


def _lines(fits: Mapping[str, Any]) -> tuple[list[Line], float]:
    fits = {label: fit for label, fit in fits.items() if fit["median"]}
    top = reach(*fits.values())
    pairs = enumerate(fits.items())
    return [fitted_line(fit, top, label, *style(place)) for place, (label, fit) in pairs], top


def _rules(view: View, rules: dict[str, Any]) -> Iterator[Block]:
    collapse = view.summary["collapse"]
    names = {
        "energy": "Energy",
        "drift": f"Drift of {100 * collapse['drift_limit']:g}%",
        "slope": f"Slope of {100 * collapse['slope']:g}%",
    }
    fits = {names[key] + " (used)" * (key == collapse["rule"]): fit for key, fit in rules.items()}
    lines, top = _lines(fits)
    caption = "The same runs, judged by each rule."
    x = view.im_axis(low=0, high=top)
    yield Figure("rules", "Collapse rules side by side", caption, x, PROBABILITY, lines)
    columns = [
        Column("rule", "Rule"),
        *fit_columns(view),
        Column("rate_ratio", "Ratio", number),
        Column("reason", "Why there is no fit"),
    ]
    yield DataTable(
        "Collapse rules",
        columns,
        [fit | {"rule": rule} for rule, fit in fits.items()],
        "The ratio is of each rate to that of the rule used.",
    )


def _limit_states(view: View, states: list[LimitState]) -> Iterator[Block]:
    fits: dict[str, dict[str, Any]] = {
        f"Drift of {100 * state['drift']:g}%": {**state} for state in states
    }
    fits["Collapse"] = {**view.summary["risk"], **view.summary["fragility"]}
    caption = "A collapse counts as exceeding every drift."
    columns = [
        Column("state", "State"),
        *fit_columns(view),
        Column("reason", "Why there is no fit"),
    ]
    rows = [fit | {"state": name} for name, fit in fits.items()]
    if any(state["median"] for state in states):
        lines, top = _lines(fits)
        y = Axis("Probability of exceedance", low=PROBABILITY.low, high=PROBABILITY.high)
        x = view.im_axis(low=0, high=top)
        yield Figure("limit_states", "Fragility at each limit state", caption, x, y, lines)
    yield DataTable("Limit states", columns, rows)


def _measures(rows: list[dict[Any, Any]]) -> DataTable:
    columns = [
        Column("measure", "Measure"),
        Column("median", "Median", number),
        Column("beta_amplitude", "β", number),
    ]
    return DataTable(
        "The same capacities in other measures",
        columns,
        [row | {"measure": _MEASURES.get(row["measure"], row["measure"])} for row in rows],
        "A measure with a smaller β needs fewer records. β is that of the amplitude, so half of "
        "that of Arias intensity itself.",
    )


def _descriptors(descriptors: dict[str, Any]) -> DataTable:
    rows = [
        own | {"name": _DESCRIPTORS.get(key, key), "rate": own["constant"]["annual_rate"]}
        for key, own in descriptors.items()
        if "mean" in own
    ]
    columns = [
        Column("name", "Descriptor"),
        Column("mean", "Mean", number),
        Column("cov", "C.o.V.", number),
        Column("rate", "Annual rate", scientific),
    ]
    caption = (
        "Values at the last survival. V_R = √(E_d / 2E_in), with E_d the strain energy of the "
        "degrading elements and E_in the input energy. Each rate is from a regression of that "
        "descriptor with constant scatter, and is not the study's result."
    )
    return DataTable("Descriptors of collapse", columns, rows, caption)


def _tests(summary: StudySummary) -> Facts:
    bias, shape = summary["scaling_bias"], summary.get("empirical", {})
    finding = {True: "found", False: "not found", None: "too few records to test"}[bias["biased"]]

    def chance(value: float | None) -> str | None:
        return None if value is None else f"p = {number(value)}"

    values = {
        "Lognormal shape (Lilliefors)": chance(shape.get("ks_p_value")),
        "Bias from scaling": finding,
        "Capacity against scaling": chance(bias["capacity_p"]),
        "Capacity, if scaled twice as much": (r := bias["capacity_ratio"]) and f"× {number(r)}",
        "Drift against scaling": chance(bias["drift_p"]),
    }
    caption = " ".join(["A p under 0.05 speaks against the assumption.", *bias["notes"]])
    return Facts("Tests of the assumptions", values, caption)


def _margin(margin: dict[str, Any]) -> Facts:
    title = "Collapse margin (FEMA P695)"
    if "reason" in margin:
        return Facts(title, {"Not found": margin["reason"]})
    names = {
        "ductility": "Period-based ductility",
        "cmr": "Collapse margin ratio",
        "ssf": "Spectral shape factor",
        "acmr": "Adjusted ratio, ACMR",
        "beta_total": "Total dispersion",
        "acmr_10": "ACMR needed for 10%",
        "acmr_20": "ACMR needed for 20%",
    }
    values = {name: number(margin[key]) for key, name in names.items()}
    return Facts(title, values | {"Collapse at the MCE": percent(margin["probability_at_mce"])})
