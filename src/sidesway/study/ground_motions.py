"""A study's ground motions: which are used, in which directions, and how strong they are."""

import math
from collections.abc import Mapping
from typing import Any

from sidesway.errors import InputError, warn
from sidesway.hazard import Hazard
from sidesway.methods.catalogue import Stripes, ThreeR
from sidesway.methods.three_r import characteristic_intensity
from sidesway.records import Motion, intensity
from sidesway.records.selection import Match, select
from sidesway.records.set_scaling import set_intensities
from sidesway.runs.inspection import Inspection
from sidesway.study.file import Study

Motions = Mapping[str, Motion]  # by name

_SELECTION_RATE = 1 / 2475  # at which records are selected when the method names no intensity


def check_components(study: Study, inspection: Inspection) -> None:
    components, where = study.records.components, f"{study.path}, [records]"
    if components > 1 and inspection.directions < 2:
        raise InputError(f"{where}: components = {components} needs a 3D model. Remove the key.")
    if components == 1 and inspection.directions > 1:
        warn(
            "The model is 3D, and only one horizontal direction is shaken. If the other is "
            "weaker, the risk is understated. Set [records] components = 2."
        )
    if components == 3 and not inspection.has_vertical:
        raise InputError(
            f"{where}: the model has no vertical mass for the vertical component to shake. "
            "Give it some, or set components = 2."
        )


def selected(study: Study, pool: list[Motion], hazard: Hazard | None, period: float) -> list[Match]:
    analysis = study.analysis
    if not study.selection:
        return []
    if isinstance(analysis, Stripes):
        levels = list(analysis.levels)
    elif not hazard:
        raise InputError(
            f"{study.path}: [selection] needs stripes or a [hazard] for its intensity."
        )
    elif isinstance(analysis, ThreeR):
        levels = [characteristic_intensity(hazard, analysis.target_rate or 0, analysis.beta)]
    else:
        levels = [float(hazard.intensity(_SELECTION_RATE))]
    options: dict[str, Any] = {
        "measure": study.intensity.measure,
        "periods": study.intensity.periods,
        "scenarios": (study.hazard and study.hazard.scenarios) or (),
        "max_scale": study.intensity.max_scale or math.inf,
    }
    try:
        matches = [select(pool, study.selection, period, im, **options)[1] for im in levels]
    except InputError as error:
        raise InputError(f"{study.path}, [selection]: {error}") from None
    for note in (note for match in matches for note in match.notes):
        warn(note)
    return matches


def recorded_intensities(study: Study, motions: Motions, period: float) -> dict[str, float]:
    given = study.intensity
    recorded = {
        name: intensity(motion, given.measure, period, given.damping, given.periods)
        for name, motion in motions.items()
    }
    if still := [name for name, im in recorded.items() if not im > 0]:
        raise InputError(f'{study.path}, [records]: "{still[0]}" is all zeros. Leave it out.')
    return set_intensities(motions.values(), period) if study.p695 else recorded


def listed_runs(
    study: Study, motions: Motions, recorded: Mapping[str, float]
) -> dict[float, dict[str, float]]:
    """The runs that a list of the records asks for. [selection] makes its own choice."""
    listed = {}
    named = study.records.table is not None
    try:
        if not study.selection:
            listed = study.analysis.as_listed(motions.values(), recorded, named)
    except InputError as error:
        raise InputError(f"{study.path}, [analysis]: {error}") from None
    if not listed and any(motion.horizontal[0].stripes for motion in motions.values()):
        warn(
            "The stripes and scale factors in the list of records are not used. To run the "
            'records as listed, set method = "stripes" with no levels, sets or [selection].'
        )
    return listed
