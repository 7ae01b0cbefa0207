"""What `run`, `check` and `p695` print of FEMA P695."""

from collections.abc import Iterator, Sequence

from sidesway.assessment.p695 import ArchetypeVerdict, GroupVerdict, P695Summary, Requirement

Line = tuple[str, str | None]

_MOST_LISTED = 30


def verdict_lines(section: P695Summary | None) -> Iterator[Line]:
    if not section:
        return
    archetypes = section["archetypes"]
    if group := section["group"]:
        for each in archetypes[:_MOST_LISTED]:
            yield f"variant {each['variant']}", archetype_line(each)
        yield "", "the rest are in the report" if len(archetypes) > _MOST_LISTED else None
        yield from group_lines(group, len(archetypes))
        return
    [only] = archetypes
    yield from _basis(only)
    ratio = only["cmr"] and f", so CMR {only['cmr']:.2f}"
    yield "S_CT", f"{_bounded(only['s_ct'], only['s_ct_bounds'])} g{ratio or ''}"
    chance = only["probability_at_mce"]
    at_mce = "" if chance is None else f", or {chance:.1%} collapse at the MCE"
    yield "ACMR", _bounded(only["acmr"], only["acmr_bounds"]) + at_mce
    yield (
        "P695 verdict",
        f"{only['verdict']}: an archetype needs {only['acmr_20']:.2f}, and its group a mean of "
        f"{only['acmr_10']:.2f}",
    )


def requirement_lines(archetypes: Sequence[Requirement] | None) -> Iterator[Line]:
    for each in (archetypes or ())[:_MOST_LISTED]:
        needed = f"{each['s_ct_needed']:.3f} g"
        if each["variant"]:
            yield f"variant {each['variant']}", f"{_pushover(each)}; needs an S_CT of {needed}"
        else:
            yield from _basis(each)
            yield "S_CT needed", f"{needed}, for an ACMR of {each['acmr_20']:.2f}"


def _basis(each: Requirement) -> Iterator[Line]:
    where = f"{each['category']}, {each['record_set']} records"
    yield "FEMA P695", f"{where}, code period {each['period']:.3g} s, S_MT {each['s_mt']:.3g} g"
    yield "pushover", _pushover(each)
    in_3d = f", {each['factor_3d']:g} for 3D" * (each["factor_3d"] != 1)
    yield "factors", f"shape {each['ssf']:.2f}{in_3d}, total dispersion {each['beta_total']:.3f}"


def _pushover(each: Requirement) -> str:
    strength = each["overstrength"] and f"overstrength {each['overstrength']:.2f}, "
    return f"{strength or ''}ductility {each['ductility']:.2f}"


def archetype_line(each: ArchetypeVerdict) -> str:
    margin = f"ACMR {_bounded(each['acmr'], each['acmr_bounds'])}, needs {each['acmr_20']:.2f}"
    return f"{each['verdict']}, {margin}; {_pushover(each)}"


def group_lines(group: GroupVerdict, count: int) -> Iterator[Line]:
    mean = _bounded(group["acmr"], group["acmr_bounds"])
    yield "mean ACMR", f"{group['verdict_on_mean']}, {mean}, needs {group['acmr_10']:.2f}"
    yield "overstrength", f"mean {group['overstrength']:.2f}" if group["overstrength"] else None
    failing = f"{group['failing']} of {count} archetypes fail"
    yield "P695 verdict", f"{group['verdict']} as a group; {failing}"


def _bounded(value: float | None, bounds: Sequence[float | None]) -> str:
    lower, upper = bounds
    if value:
        return f"{value:.2f} ({lower:.2f} to {upper:.2f})"
    return f"above {lower:.2f}" if lower else f"under {upper:.2f}" if upper else "unknown"
