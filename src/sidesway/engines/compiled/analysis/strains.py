"""The history of each material where a run strains it most, for an audit to give to OpenSees."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sidesway.engines.compiled.analysis.picks import Picks
from sidesway.engines.compiled.analysis.structure import Structure
from sidesway.engines.compiled.analysis.transient import Transient
from sidesway.engines.compiled.lanes import WIDTH
from sidesway.engines.compiled.materials.material import Material
from sidesway.engines.compiled.materials.specimen import follow
from sidesway.engines.interface import MaterialHistory
from sidesway.runs.job import Settings
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

_MOST_NUMBERS = 4e6  # that a run keeps. A large model is first searched at every few steps


class _Points(NamedTuple):
    """Springs or fibres of one material, whose strains are `levers` times what is at `places`."""

    material: Material
    name: str
    places: list[int]
    levers: FloatArray


def _points(structure: Structure) -> Iterator[_Points]:
    blocks = structure.assembly.blocks
    for block, sites in blocks.parts:
        for (tag, number, part), places in zip(sites, block.places("deformation"), strict=True):
            if part.material:
                lever = np.array([[part.data["per_length"]]])
                yield _Points(part.material, f"element {tag}", places.tolist(), lever)
            for section, port in zip(part.sections, blocks.ports[tag, number], strict=True):
                own = list(section.responses)
                for material, _, levers in section.fibres:
                    places = [port + WIDTH * response for response in own]
                    yield _Points(material, f"a fibre of element {tag}", places, levers[:, own])


def material_histories(
    structure: Structure, shaking: Shaking, settings: Settings
) -> list[MaterialHistory]:
    settings = dataclasses.replace(settings, histories=(), limits=None, elements=None)

    def thinning(points: list[_Points]) -> int:
        """Steps for each that is kept."""
        places = {place for each in points for place in each.places}
        return 1 + int(len(places) * len(shaking.ground) / _MOST_NUMBERS)

    def strains(points: list[_Points], every: int) -> Iterator[FloatArray]:
        """Of each: step, point."""
        places = sorted({place for each in points for place in each.places})
        transient = Transient(structure, shaking, settings, {"strains": Picks(places)}, every)
        rows = (len(transient.run()[1].energy) - 1) // every + 1
        history = transient.picked[:, :rows].T
        return (history[:, np.searchsorted(places, p.places)] @ p.levers.T for p in points)

    def most_strained(points: list[_Points], every: int) -> list[tuple[_Points, FloatArray]]:
        """Each way, since concrete feels only compression."""
        found: dict[tuple[int, int], tuple[float, _Points, FloatArray]] = {}
        for each, history in zip(points, strains(points, every), strict=True):
            for sign in (-1, 1):
                at = int(np.argmax(peaks := (sign * history).max(axis=0)))
                if peaks[at] > found.get((each.material.tag, sign), (-np.inf,))[0]:
                    best = each._replace(levers=each.levers[[at]])
                    found[each.material.tag, sign] = peaks[at], best, history[:, at].copy()
        distinct = {(p.material.tag, *p.places, *p.levers[0]): (p, h) for _, p, h in found.values()}
        return list(distinct.values())

    points = [each for each in _points(structure) if not each.material.rule.rate_dependent]
    every = thinning(points)
    chosen = most_strained(points, every) if points else []
    if every > 1:
        chosen = most_strained([each for each, _ in chosen], 1)
    return [
        MaterialHistory(each.material.tag, each.name, strain, follow(each.material, strain)[0])
        for each, strain in chosen
    ]
