"""FEMA P695: each archetype's pushover, its margin and its verdict."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from sidesway.assessment.p695 import ArchetypeVerdict, P695Summary
from sidesway.fragility import Lognormal, capacities
from sidesway.report.blocks import Block, Column, DataTable, Facts, KeyFigure
from sidesway.report.figure import Figure
from sidesway.report.marks import BLUE, INK, RED, Axis, Guide, Line, Mark, Points, bundle
from sidesway.report.sections.fragility import PROBABILITY
from sidesway.report.view import MOST_CURVES, MOST_ROWS, View
from sidesway.report.wording import count, number, percent


def verdict(section: P695Summary) -> str:
    """The sentence at the top of the report."""
    first, group = section["archetypes"][0], section["group"]
    word = {"undecided": "Undecided under"}.get(section["verdict"], section["verdict"].capitalize())
    start = f"{word} FEMA P695 in category {first['category']}, as"
    if not group:
        needed = number(first["acmr_20"])
        return f"{start} one archetype: its ACMR is {_acmr(first)}, and it needs {needed}."
    return (
        f"{start} a performance group: the mean ACMR is {_acmr(group)} and needs "
        f"{number(group['acmr_10'])}, and {group['failing']} of {len(section['archetypes'])} "
        "archetypes fail."
    )


def key_figures(section: P695Summary | None) -> Iterator[KeyFigure]:
    if not section:
        return
    if group := section["group"]:
        yield KeyFigure("Mean ACMR", _acmr(group), "", f"needs {number(group['acmr_10'])}")
    else:
        [only] = section["archetypes"]
        needs = f"needs {number(only['acmr_20'])}"
        yield KeyFigure("Adjusted collapse margin, ACMR", _acmr(only), "", needs)


def blocks(view: View) -> Iterator[Block]:
    if not (section := view.summary.get("p695")):
        return
    archetypes = section["archetypes"]
    if section["group"]:
        yield _group(section)
        yield _pushovers(view, archetypes)
        yield _archetypes(archetypes)
        return
    yield _pushovers(view, archetypes)
    yield _collapses(view, archetypes[0])
    yield _design(archetypes[0])
    yield _margin(archetypes[0])


def _acmr(judged: Any) -> str:
    return number(judged["acmr"]) if judged["acmr"] else _between(judged["acmr_bounds"])


def _between(bounds: Sequence[float | None]) -> str:
    lower, upper = map(number, bounds)
    if all(bounds):
        return f"{lower} to {upper}"
    return f"above {lower}" if bounds[0] else f"under {upper}" if bounds[1] else "unknown"


def _design(each: ArchetypeVerdict) -> Facts:
    def by_direction(key: str) -> str:
        return " and ".join(number(pushed[key]) for pushed in each["pushovers"])

    shear, overstrength = each["design_shear"], each["overstrength"]
    values = {
        "Category, records": f"{each['category']}, {each['record_set']}",
        "Code period T": f"{number(each['period'])} s",
        "First period T1": f"{by_direction('first_period')} s",
        "Design base shear over weight": number(shear) if shear else None,
        "Peak base shear over weight": by_direction("peak_shear"),
        "Overstrength Ω": number(overstrength) if overstrength else None,
        "Effective yield displacement": f"{by_direction('yield_roof')} m",
        "Ultimate displacement": f"{by_direction('ultimate_roof')} m",
        "Period-based ductility": number(each["ductility"]),
    }
    averaged = "Overstrength and ductility are means over the two directions."
    return Facts("Design and pushover", values, averaged * (len(each["pushovers"]) > 1))


def _margin(each: ArchetypeVerdict) -> Facts:
    chance = each["probability_at_mce"]
    values = {
        "Median collapse intensity S_CT": f"{_between(each['s_ct_bounds'])} g",
        "MCE intensity S_MT": f"{number(each['s_mt'])} g",
        "Collapse margin ratio, CMR": number(each["cmr"]) if each["cmr"] else None,
        "Spectral shape factor": number(each["ssf"]),
        "Factor for 3D": f"{each['factor_3d']:g}" if each["factor_3d"] != 1 else None,
        "Adjusted ratio, ACMR": _acmr(each),
        "Total dispersion": number(each["beta_total"]),
        "Needed of an archetype (20%)": number(each["acmr_20"]),
        "Needed of a group's mean (10%)": number(each["acmr_10"]),
        "Collapse at the MCE": None if chance is None else percent(chance),
        "Verdict": each["verdict"],
    }
    return Facts("Collapse margin", values, "The verdict holds for any S_CT within its bounds.")


def _group(section: P695Summary) -> Facts:
    group = section["group"]
    assert group
    values = {
        "Mean ACMR": _acmr(group),
        "Its bounds": _between(group["acmr_bounds"]),
        "Needed of the mean (10%)": number(group["acmr_10"]),
        "The mean": group["verdict_on_mean"],
        "Archetypes that fail": f"{group['failing']} of {len(section['archetypes'])}",
        "Mean overstrength": number(group["overstrength"]) if group["overstrength"] else None,
        "Verdict": group["verdict"],
    }
    caption = "A group passes if its mean does, and each of its archetypes."
    return Facts("Performance group", values, caption)


def _archetypes(archetypes: Sequence[ArchetypeVerdict]) -> DataTable:
    heads = {
        "period": "T (s)",
        "overstrength": "Ω",
        "ductility": "μ_T",
        "s_mt": "S_MT (g)",
        "s_ct": "S_CT (g)",
        "cmr": "CMR",
        "ssf": "Shape factor",
        "beta_total": "Total β",
    }
    columns = [
        Column("variant", "Variant", count),
        *(Column(key, head, number) for key, head in heads.items()),
        Column("acmr", "ACMR", str),
        Column("acmr_20", "Needed", number),
        Column("verdict", "Verdict"),
    ]
    factor = archetypes[0]["factor_3d"]
    caption = f"ACMR includes the factor of {factor:g} for 3D. " * (factor != 1)
    caption += f"Shown: the first {MOST_ROWS:,}." * (len(archetypes) > MOST_ROWS)
    rows = [{**each, "acmr": _acmr(each)} for each in archetypes[:MOST_ROWS]]
    return DataTable("Archetypes", columns, rows, caption)


def _pushovers(view: View, archetypes: Sequence[ArchetypeVerdict]) -> Figure:
    shown, table = archetypes[:MOST_CURVES], view.results.table("pushovers")
    by_variant = table.groupby(["variant", "direction"])
    curves, points = [], []
    for each in shown:
        for direction, static in enumerate(each["pushovers"], 1):
            curve = by_variant.get_group((each["variant"] or 0, direction))
            name = f"Variant {each['variant']}" if each["variant"] else "The model"
            curves.append((f"{name}, direction {direction}", curve["roof"], curve["shear"]))
            at = static["ultimate_roof"]
            left = np.interp(at, curve["roof"].cummax(), curve["shear"])
            points.append((static["yield_roof"], static["peak_shear"], at, left))
    yields, ultimates = np.transpose(points).reshape(2, 2, -1)
    marks: list[Mark | Guide] = [
        bundle(curves, "Pushover", BLUE, 2.4 if len(curves) < 5 else 1.0),
        Points(yields[0], yields[1], "Effective yield, at the peak shear", INK, symbol="diamond"),
        Points(ultimates[0], ultimates[1], "Ultimate", RED, symbol="square"),
    ]
    if len(shears := {each["design_shear"] for each in shown}) == 1 and (shear := shears.pop()):
        marks.append(Guide("y", shear, "Design base shear"))
    return Figure(
        "p695-pushover",
        "Overstrength and ductility",
        "The ductility is the ultimate over the effective yield displacement. The ultimate is "
        "where 20% of the strength is lost, or where a storey reaches the drift of collapse.",
        Axis("Roof displacement (m)", low=0, high=1.6 * max(*ultimates[0], *yields[0])),
        Axis("Base shear over weight", low=0),
        marks,
    )


def _collapses(view: View, each: ArchetypeVerdict) -> Figure:
    upper = np.sort(capacities(view.results.runs)["upper"])
    upper = upper[np.isfinite(upper)]
    shares = np.arange(len(upper) + 1) / len(view.results.records)
    steps = np.r_[0, np.repeat(upper, 2)], np.repeat(shares, 2)[:-1]
    marks: list[Mark | Guide] = [
        Line(*steps, "Share of the records", INK, width=1.4),
        Guide("x", each["s_mt"], "MCE, S_MT"),
        Guide("x", each["s_ct_needed"], "Median needed", "dashdot"),
    ]
    if each["acmr"]:
        adjusted = Lognormal(each["acmr"] * each["s_mt"], each["beta_total"])
        im = np.linspace(0, max(2 * adjusted.median, upper[-1]), 120)[1:]
        marks.append(Line(im, adjusted.probability(im), "Adjusted, with total dispersion", BLUE))
    return Figure(
        "p695-margin",
        "Collapse margin",
        "S_CT is where half of the records have caused collapse. The adjusted curve has the median "
        "ACMR × S_MT.",
        view.im_axis(low=0),
        PROBABILITY,
        marks,
    )
