"""Reading the floors and the unit of length off a script's model."""

import contextlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidesway.capture.axes import supports, upward
from sidesway.capture.front_end import FrontEnd
from sidesway.capture.script_model import describe_script
from sidesway.engines.opensees.layout import Layout
from sidesway.engines.opensees.library import ops
from sidesway.engines.opensees.structure import Structure
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import content_hash
from sidesway.units import METRES, G

_STOREY = 3.6  # m
_LIGHTEST = 0.05  # a floor's mass over the heaviest's
_CLOSEST = 0.3  # masses nearer in height than this share of a tall storey are one floor


@dataclass(frozen=True)
class Inferred:
    keys: dict[str, Any]  # of [model]
    loaded: bool
    directions: int  # horizontal ones in which its masses can move
    has_geometry: bool  # if not, `heights` in the keys are only placeholders
    commands: str  # a hash of them
    calls: dict[str, dict[str, Any]]  # the arguments that the script passes to its functions


def infer_keys(front_end: FrontEnd) -> Inferred:
    """What can be told of the model that a script has built."""
    supervisor, script = front_end.supervisor, front_end.script.name
    layout = Layout(ModelCommands(supervisor.log.given))
    lumped = layout.masses()
    masses = dict(zip(layout.nodes, lumped[layout.along(1)], strict=True))
    masses = {node: mass for node, mass in masses.items() if mass > 0}
    if not masses or not supports(1):
        raise InputError(
            f"{script} builds a model with no {'supports' if masses else 'mass'} along axis 1, so "
            "its floors cannot be told. Add that to the script."
        )
    loaded, up = bool(ops.getPatterns()), upward(1) or 1
    floors = _floors(masses, up)
    heights = np.diff([ops.nodeCoord(node, up) for node in floors])
    storey = float(np.median(heights))
    keys: dict[str, Any] = {"length_unit": _unit(storey, 0.0), "floors": floors}
    if not storey:  # springs in a row, all at one point
        keys["heights"] = [_STOREY] * len(heights)
    elif layout.dimensions == 1:
        keys["heights"] = heights.tolist()
    if loaded and layout.dimensions > 1:
        with contextlib.suppress(InputError):  # which `check` will tell
            Structure(describe_script(front_end.model.model_copy(update=keys), supervisor))
            weight = layout.reactions()[layout.along(up) & layout.grounded].sum()
            keys["length_unit"] = _unit(storey, weight / sum(masses.values()))
    # A frame in one plane may have masses across it, which then cannot move.
    across = [axis for axis in (2, 3) if axis != up and layout.dimensions == 3]
    second = any(
        lumped[layout.along(axis)].sum() > _LIGHTEST * sum(masses.values())
        for axis in across
        if axis <= layout.width
    )
    commands = content_hash(supervisor.log.needed())
    return Inferred(keys, loaded, 1 + second, bool(storey), commands, front_end.calls or {})


def _floors(masses: dict[int, float], up: int) -> list[int]:
    places = {node: np.array(ops.nodeCoord(node)) for node in [*masses, *supports(1)]}
    base = min(supports(1), key=lambda node: (places[node][up - 1], *places[node], node))
    levels: dict[float, list[int]] = {}
    for node in masses:
        levels.setdefault(round(places[node][up - 1] - places[base][up - 1], 6), []).append(node)
    weights = {z: sum(masses[node] for node in nodes) for z, nodes in levels.items() if z > 0}
    if not weights:
        return [base, *sorted(masses)]
    heavy = [z for z in weights if weights[z] >= _LIGHTEST * max(weights.values())]
    apart, chosen = _CLOSEST * np.diff([0.0, *sorted(heavy)]).max(), [0.0]
    for z in sorted(heavy, key=lambda z: -weights[z]):
        if min(abs(z - other) for other in chosen) >= apart:
            chosen.append(z)

    def best(z: float) -> int:
        """A rigid floor's centre of mass, or else the node most nearly above the base."""
        centre = 0.6 * weights[z] if len(places[base]) == 3 else 0.0
        return min(
            levels[z],
            key=lambda n: (masses[n] < centre, math.dist(places[n], places[base]), n),
        )

    return [base, *map(best, sorted(chosen[1:]))]


def _unit(storey: float, gravity: float) -> str:
    """That in which a storey and the weight of a unit mass, where known, are most usual."""

    def oddness(unit: str) -> float:
        tall = abs(math.log(storey * METRES[unit] / _STOREY)) if storey else 0.0
        # A frame may carry much less than the weight of the mass that it braces.
        heavy = abs(math.log(gravity * METRES[unit] / G)) if gravity > 0 else 0.0
        exact = gravity > 0 and heavy < 0.02  # which is no chance
        return tall + 0.5 * heavy - exact

    return min(METRES, key=oddness)
