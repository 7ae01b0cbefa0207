"""The verdict of FEMA P695 (2009), chapter 7, on an archetype and on a performance group."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple, TypedDict

import pandas as pd

from sidesway.assessment.p695_pushover import StaticCapacity
from sidesway.fragility import capacities, p695
from sidesway.fragility.p695_design import CATEGORIES
from sidesway.runs.pushover import Pushover
from sidesway.units import G

_THREE_D = 1.2  # a pair's stronger component decides a collapse, and its mean gives the intensity
_BETA_STEP = 0.025  # of tables 7-2 and 7-3
_SMALLEST_GROUP = 3


class Requirement(TypedDict):
    """What is known of an archetype before any run."""

    variant: int | None
    category: str
    record_set: str
    period: float  # s: the code period
    s_mt: float  # g
    design_shear: float | None  # over the weight
    pushovers: list[dict[str, Any]]  # a StaticCapacity for each direction
    overstrength: float | None
    ductility: float
    ssf: float
    factor_3d: float
    beta_total: float
    acmr_10: float
    acmr_20: float
    s_ct_needed: float  # g, to reach acmr_20


class ArchetypeVerdict(Requirement):
    s_ct: float | None  # g
    s_ct_bounds: Sequence[float | None]  # None is an open end
    cmr: float | None
    acmr: float | None
    acmr_bounds: Sequence[float | None]
    probability_at_mce: float | None
    verdict: str


class GroupVerdict(TypedDict):
    acmr: float | None  # the mean, as are the next three
    acmr_bounds: Sequence[float | None]
    acmr_10: float
    overstrength: float | None
    verdict_on_mean: str
    failing: int  # archetypes
    verdict: str
    notes: list[str]


class P695Summary(TypedDict):
    verdict: str  # "passes", "fails" or "undecided": the group's, or the one archetype's
    archetypes: list[ArchetypeVerdict]
    group: GroupVerdict | None


class Design(NamedTuple):
    category: str
    record_set: str
    period: float  # s
    s_mt: float  # g
    design_shear: float | None
    quality: tuple[float, ...]  # the dispersions of the three ratings


@dataclass(frozen=True)
class Archetype:
    variant: int | None
    design: Design
    pushovers: Sequence[Pushover]  # one for each direction of shaking
    static: Sequence[StaticCapacity]

    @property
    def requirement(self) -> Requirement:
        design = self.design
        ductility = fmean(each.ductility for each in self.static)
        strength = fmean(each.peak_shear for each in self.static)
        near_field = float(design.record_set == "near-field")
        ssf = p695.shape_factor(design.period, ductility, design.category, near_field)
        factor = _THREE_D if len(self.static) > 1 else 1.0
        steps = round(p695.total_dispersion(ductility, design.quality) / _BETA_STEP)
        beta = round(steps * _BETA_STEP, 3)
        acmr_20 = p695.acceptable_margin(beta, 0.2)
        return {
            "variant": self.variant,
            "category": design.category,
            "record_set": design.record_set,
            "period": design.period,
            "s_mt": design.s_mt,
            "design_shear": design.design_shear,
            "pushovers": [each._asdict() for each in self.static],
            "overstrength": design.design_shear and strength / design.design_shear,
            "ductility": ductility,
            "ssf": ssf,
            "factor_3d": factor,
            "beta_total": beta,
            "acmr_10": p695.acceptable_margin(beta, 0.1),
            "acmr_20": acmr_20,
            "s_ct_needed": acmr_20 * design.s_mt / (ssf * factor),
        }


def p695_section(archetypes: Sequence[Archetype], runs: pd.DataFrame, records: int) -> P695Summary:
    """The verdict on a study: on its model, or on its variants as one performance group."""
    judged = [
        judge(each.requirement, *median_bounds(_runs_of(each, runs), records))
        for each in archetypes
    ]
    group = judge_group(judged) if len(judged) > 1 else None
    return {"verdict": (group or judged[0])["verdict"], "archetypes": judged, "group": group}


def _runs_of(archetype: Archetype, runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["variant"] == archetype.variant] if archetype.variant else runs


def median_bounds(runs: pd.DataFrame, records: int) -> tuple[float, float]:
    """On S_CT, the lowest intensity at which half of the records have caused collapse.

    An undecided run narrows neither bound.
    """
    brackets = capacities(runs)
    unknown = records - len(brackets)
    lower = sorted([0.0] * unknown + brackets["lower"].tolist())
    upper = sorted([math.inf] * unknown + brackets["upper"].tolist())
    half = (records - 1) // 2
    return lower[half], upper[half]


def judge(needs: Requirement, lower: float, upper: float) -> ArchetypeVerdict:
    """For an S_CT between these bounds, in g."""
    to_acmr = needs["ssf"] * needs["factor_3d"] / needs["s_mt"]
    s_ct = math.sqrt(lower * upper) if lower > 0 and upper < math.inf else None
    acmr = s_ct and s_ct * to_acmr
    return {
        **needs,
        "s_ct": s_ct,
        "s_ct_bounds": _stated(lower, upper),
        "cmr": s_ct and s_ct / needs["s_mt"],
        "acmr": acmr,
        "acmr_bounds": _stated(lower * to_acmr, upper * to_acmr),
        "probability_at_mce": acmr and p695.probability_at_mce(acmr, needs["beta_total"]),
        "verdict": _verdict(lower * to_acmr, upper * to_acmr, needs["acmr_20"]),
    }


def judge_group(archetypes: Sequence[ArchetypeVerdict]) -> GroupVerdict:
    """The mean ACMR must reach the mean ACMR10%, and each archetype its own ACMR20%."""
    lower = fmean(each["acmr_bounds"][0] or 0.0 for each in archetypes)
    upper = fmean(each["acmr_bounds"][1] or math.inf for each in archetypes)
    needed = fmean(each["acmr_10"] for each in archetypes)
    verdicts = [_verdict(lower, upper, needed), *(each["verdict"] for each in archetypes)]
    return {
        "acmr": _mean([each["acmr"] for each in archetypes]),
        "acmr_bounds": _stated(lower, upper),
        "acmr_10": needed,
        "overstrength": _mean([each["overstrength"] for each in archetypes]),
        "verdict_on_mean": verdicts[0],
        "failing": verdicts[1:].count("fails"),
        "verdict": next(worst for worst in ("fails", "undecided", "passes") if worst in verdicts),
        "notes": list(_group_notes(archetypes)),
    }


def _group_notes(archetypes: Sequence[ArchetypeVerdict]) -> Iterator[str]:
    if len(archetypes) < _SMALLEST_GROUP:
        yield f"FEMA P695 asks for {_SMALLEST_GROUP} archetypes or more in a performance group."
    kinds = {
        "design category": {each["category"] for each in archetypes},
        "record set": {each["record_set"] for each in archetypes},
        "period domain": {_period_domain(each) for each in archetypes},
    }
    for what, names in kinds.items():
        if len(names) > 1:
            yield f"A performance group has one {what}, and this has {' and '.join(sorted(names))}."


def _period_domain(archetype: ArchetypeVerdict) -> str:
    corner = CATEGORIES[archetype["category"]].corner_period
    return "short periods" if archetype["period"] <= corner else "long periods"


def _verdict(lower: float, upper: float, needed: float) -> str:
    return "passes" if lower >= needed else "fails" if upper < needed else "undecided"


def _stated(lower: float, upper: float) -> tuple[float | None, float | None]:
    return lower or None, upper if upper < math.inf else None


def _mean(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if len(known) == len(values) else None


def cautions(section: P695Summary) -> Iterator[str]:
    if section["verdict"] == "undecided":
        yield UNDECIDED
    if section["group"]:
        yield from section["group"]["notes"]


UNDECIDED = (
    "The runs bound the collapse margin on both sides of what FEMA P695 needs. Lower [analysis] "
    "tolerance, or add a level at the S_CT needed, and run again: the runs so far are kept."
)


def pushover_table(archetypes: Sequence[Archetype]) -> pd.DataFrame:
    """Each archetype's curves: the roof's displacement in m, and the base shear over the weight."""
    curves = (
        pd.DataFrame(
            {"variant": each.variant or 0, "direction": direction}
            | {"roof": pushed.roof, "shear": pushed.shear / G}
        )
        for each in archetypes
        for direction, pushed in enumerate(each.pushovers, 1)
    )
    return pd.concat(curves, ignore_index=True)
