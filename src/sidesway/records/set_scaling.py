"""Records as FEMA P695 (2009) applies them: normalised, scaled as one set, and turned in 3D."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from statistics import fmean, geometric_mean

import numpy as np

from sidesway.errors import InputError
from sidesway.records.intensities import ground_motion, intensity
from sidesway.records.record import Motion, Record


def set_intensities(motions: Collection[Motion], period: float) -> dict[str, float]:
    """For each motion, the set's median Sa in g when that motion is as recorded (section A.8).

    So S_T over this is the motion's scale factor. The median is the geometric mean.
    """
    factors = _normalisation(motions)
    median = geometric_mean(factors[m.name] * intensity(m, "sa", period) for m in motions)
    return {name: median / factor for name, factor in factors.items()}


def both_ways(pairs: Iterable[Motion]) -> list[Motion]:
    """Each pair, and after it the same with its horizontals exchanged."""
    return [
        motion
        for pair in pairs
        for motion in (pair, Motion(f"{pair.name}-turned", pair.horizontal[::-1], pair.vertical))
    ]


def near_field_share(motions: Iterable[Motion]) -> float:
    """The share that is of P695's near-field set."""
    return fmean(m.horizontal[0].properties.get("record_set") == "near-field" for m in motions)


def _normalisation(motions: Collection[Motion]) -> dict[str, float]:
    """P695's own factors for its records. Others give each recording one peak ground velocity."""
    if all("normalization" in motion.horizontal[0].properties for motion in motions):
        return {m.name: float(m.horizontal[0].properties["normalization"]) for m in motions}
    velocities = defaultdict(list)
    for motion in motions:
        for record in motion.horizontal:
            if not (pgv := float(np.abs(ground_motion(record)[0]).max())):
                raise InputError(f'"{record.name}" is all zeros. Leave it out.')
            velocities[_recording(record)].append(pgv)
    return {m.name: 1 / geometric_mean(velocities[_recording(m.horizontal[0])]) for m in motions}


def _recording(record: Record) -> str:
    return record.recording or record.name
