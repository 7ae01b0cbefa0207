"""Where a few-run method placed its runs, and how well its proxy guided it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sidesway.report.blocks import Block, Column, DataTable, Facts
from sidesway.report.figure import Figure
from sidesway.report.marks import BLUE, GREY, INK, PALE, Axis, Guide, Line, Points, bundle
from sidesway.report.view import MOST_POINTS, View, sample
from sidesway.report.wording import count, number, percent, scientific


def blocks(view: View) -> Iterator[Block]:
    summary, plan = view.summary, view.summary.get("plan", {})
    if view.method.gives_verdict:
        check, sweep = summary["check"], summary["sweep"]
        if check["proxy_percentile"]:
            yield _choice(view, check)
        if len(sweep["checks"]) > 1:
            yield _sweep(sweep)
        yield _checks(view, sweep)
    if "stripes" in plan:
        yield _placed(view, plan)
        yield _fits(view, plan)
    if "brackets" in plan:
        yield from against_proxy(view)
        yield _adaptive(plan)


def _proposed(view: View) -> pd.DataFrame:
    """The proxy's capacity for each record that felled it, the lowest first."""
    proposed = view.results.records.reindex(columns=["record", "proxy_capacity"])
    proposed = proposed[np.isfinite(proposed["proxy_capacity"]) & (proposed["proxy_capacity"] > 0)]
    return proposed.sort_values("proxy_capacity", ignore_index=True)


def _counts(stripe: dict[str, Any]) -> dict[str, Any]:
    sizes = {key: len(stripe[key]) for key in ("records", "collapsed", "undecided")}
    return sizes | {"im": stripe["im"], "undecided": sizes["undecided"] or None}


def _choice(view: View, check: dict[str, Any]) -> Figure:
    proposed, stripe = _proposed(view), check["stripe"]
    proposed = proposed.assign(rank=np.arange(1, len(proposed) + 1))
    runs = view.runs[view.runs["im"] == stripe["im"]][["record", "outcome"]].merge(proposed)
    rest = proposed[~proposed["record"].isin(stripe["records"])]
    rest, said = sample(rest, MOST_POINTS, "records that were not run")
    return Figure(
        "choice",
        "The records that the proxy chose",
        "Heights are the proxy's capacities, which only choose the records. Symbols give what the "
        f"model then did at the characteristic intensity.{said}",
        Axis("Records, by the proxy's capacity", low=0),
        Axis(view.with_unit(f"Proxy's capacity, {view.measure}"), log=True),
        [
            Guide("y", check["proxy_percentile"], "Proxy's 16th percentile"),
            Guide("y", stripe["im"], "Characteristic intensity", "dash"),
            Points(rest["rank"], rest["proxy_capacity"], "Not run", PALE, notes=view.names(rest)),
            *view.by_outcome(runs, runs["rank"], runs["proxy_capacity"], size=9),
        ],
    )


def _sweep(sweep: dict[str, Any]) -> Figure:
    checks = sweep["checks"]
    counts = [_counts(check["stripe"]) for check in checks]
    rates = [check["target_rate"] for check in checks]
    shares = [100 * n["collapsed"] / n["records"] if n["records"] else np.nan for n in counts]
    return Figure(
        "sweep",
        "The check at each target",
        "The structure's own rate lies about where the line crosses the threshold.",
        Axis("Target annual rate (1/year)", log=True),
        Axis("Records that collapsed (%)", low=-4, high=104),
        [
            Guide("y", 100 * checks[0]["threshold"], "Threshold: safe below", "dash"),
            Line(rates, shares, "", BLUE),
            Points(rates, shares, "Checks", BLUE, size=9, notes=[c["verdict"] for c in checks]),
        ],
    )


def _checks(view: View, sweep: dict[str, Any]) -> DataTable:
    columns = [
        Column("target_rate", "Target (1/year)", scientific),
        Column("target_median", view.with_unit("Median needed"), number),
        Column("im", view.with_unit("Checked at"), number),
        Column("records", "Runs", count),
        Column("collapsed", "Collapsed", count),
        Column("undecided", "Undecided", count),
        Column("verdict", "Verdict"),
        Column("fallen", "Collapsed under"),
    ]
    rows = [
        check | _counts(check["stripe"]) | {"fallen": ", ".join(check["stripe"]["collapsed"])}
        for check in sweep["checks"]
    ]
    caption = (
        "Each check is made at the 16th percentile of the fragility that would just meet its "
        "target, with an assumed dispersion."
    )
    return DataTable("3R checks", columns, rows, caption)


def _placed(view: View, plan: dict[str, Any]) -> DataTable:
    columns = [
        Column("im", view.im_label, number),
        Column("records", "Runs", count),
        Column("collapsed", "Collapsed", count),
        Column("undecided", "Undecided", count),
    ]
    caption = "All were placed by the first guess."
    if view.method.places_in_turn:
        caption = "The first guess placed the first stripe, and its outcome placed the second."
    return DataTable(
        "Stripes, in the order placed", columns, [*map(_counts, plan["stripes"])], caption
    )


def _fits(view: View, plan: dict[str, Any]) -> DataTable:
    fitted = view.summary["fragility"] | {"rate": view.summary["risk"]["annual_rate"]}
    guess = "Proxy's guess" if "proxy_capacity" in view.results.records else "Given guess"
    rows = [
        {"fit": guess, "median": plan["guess_median"], "beta": plan["guess_beta"]},
        {"fit": "Result"} | fitted,
    ]
    if plan["two_point_median"]:
        own = {key: plan[f"two_point_{key}"] for key in ("median", "beta", "rate")}
        rows.append({"fit": "Through both stripes"} | own)
    columns = [
        Column("fit", "Curve"),
        Column("median", view.with_unit("Median"), number),
        Column("beta", "β", number),
        Column("rate", "Annual rate", scientific),
    ]
    caption = "The result is the fit to the stripes with a weak prior on β around the guess."
    return DataTable("From guess to result", columns, rows, caption)


def _adaptive(plan: dict[str, Any]) -> Facts:
    run = sum(any(bounds) for bounds in plan["brackets"].values())
    values = {
        "Runs": count(plan["runs"]),
        "Records with a decided run": count(run),
        "Precision of the rate": percent(plan["precision"]),
        "Correlation of proxy and model": number(plan["correlation"]),
    }
    caption = (
        "Precision is a 95% bound on the relative error against a full IDA of these records. "
        "Capacities that no run bounds are inferred from the proxy and from the other records."
    )
    return Facts("Adaptive plan", values, caption)


def against_proxy(view: View) -> Iterator[Figure]:
    if view.varied or (proposed := _proposed(view)).empty:
        return
    ends = proposed["proxy_capacity"].iloc[[0, -1]]
    capacities = view.table("capacities")
    marks: list[Any] = [Line(ends, ends, "Proxy equals model", GREY, "dot", 1.4)]
    if capacities is None:
        runs, said = sample(view.runs.merge(proposed), MOST_POINTS, "runs")
        marks += view.by_outcome(runs, runs["proxy_capacity"], runs["im"])
        caption, label = "Every run, at its record's capacity in the proxy.", view.im_label
    else:
        closed = capacities[(capacities["lower"] > 0) & np.isfinite(capacities["upper"])]
        rows, said = sample(closed.merge(proposed), MOST_POINTS, "records")
        x, bounds = rows["proxy_capacity"], rows[["lower", "upper"]].to_numpy()
        spans = zip(rows["record"], np.c_[x, x], bounds, strict=True)
        middle = np.sqrt(bounds.prod(axis=1))
        marks += [
            bundle(spans, "", INK, 1.2),
            Points(x, middle, "Records", BLUE, size=6, notes=view.names(rows)),
        ]
        caption = "The proxy only says where each record's search starts."
        label = view.with_unit("Model's capacity")
    yield Figure(
        "proxy",
        "The model against its proxy",
        caption + said,
        Axis(view.with_unit(f"Proxy's capacity, {view.measure}"), log=True),
        Axis(label, log=True),
        marks,
    )
