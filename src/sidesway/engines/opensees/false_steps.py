"""Steps that OpenSees accepts, or undoes, and that leave the model in a state it never reached.

A joint with no rotational mass is in equilibrium wherever its hinges have no strength. An iteration
that overshoots can converge there, far past their ultimate rotation, and they are lost for good.

An IMK hinge's tangent is its step's secant. If it fails in a step in which it hardly turns, that is
all but infinite, and holds it rigid for good, while it reports no moment.
"""

import numpy as np

from sidesway.engines.opensees.energy_terms import EnergyTerms
from sidesway.engines.opensees.library import ops
from sidesway.runs.commands import ModelCommands
from sidesway.units import FloatArray

# An attempt at a step changes these for good, though it fails and is undone.
_NOT_RESTORED = ("SelfCentering",)
_LEAP = 0.03  # rad in one step, at least
_OVER_DRIFT = 1.5  # a hinge that truly breaks lets go less rotation than the storeys' drift
_LOCKED = 1e-7  # rad: a hinge that lets go of its moment springs much further
_HOLDING, _WEAKENED = 1e-3, 0.6  # of the largest moment that it has carried


class Retake(Exception):
    """A committed step cannot be undone, so the run starts again, and takes this one warily."""

    def __init__(self, step: int) -> None:
        self.step = step


def not_restored(commands: ModelCommands) -> list[str]:
    return sorted({given[0] for given in commands.materials.values()} & set(_NOT_RESTORED))


class Leaps:
    """Watches the rotation of every hinge that can yield."""

    def __init__(self, terms: EnergyTerms) -> None:
        layout, hinges = terms.layout, []
        turning = {2: [3], 3: [4, 5, 6]}.get(layout.dimensions, [])
        for tag in terms.elements:
            kind, nodes = terms.commands.kind(tag), ops.eleNodes(tag)
            sprung = kind.startswith(("zeroLength", "twoNodeLink", "Joint2D"))
            if not sprung or terms.commands.role(tag) != "inelastic":
                continue
            first, others, last = terms.start(tag), nodes[:-1], nodes[-1]
            for node in others:  # a joint's last node is its centre
                hinges += [
                    (tag, first + dof - 1, layout.column(node, dof), layout.column(last, dof))
                    for dof in turning
                    if dof <= min(layout.dofs[node], layout.dofs[last])
                ]
                first += layout.dofs[node]
        self._tags, self._moments, self._sides, self._centres = np.reshape(
            np.array(hinges, int), (-1, 4)
        ).T
        self._strength = np.zeros(len(hinges))
        rules = (terms.commands.springs(tag) for tag in self._tags.tolist())
        self._secant = np.array([any("IMK" in each[0] for each in own) for own in rules], bool)

    def first(
        self, moved: FloatArray, forces: FloatArray, drift: FloatArray
    ) -> tuple[int, int] | None:
        """The first of these rows in which a hinge has leapt or locked, and its element."""
        moments = np.abs(forces[:, self._moments])
        self._strength = np.maximum(self._strength, moments.max(axis=0))
        turns = np.abs(np.diff(moved[:, self._sides] - moved[:, self._centres], axis=0))
        leapt = turns > np.maximum(_LEAP, _OVER_DRIFT * drift[1:, None])
        leapt |= self._secant & (turns < _LOCKED) & (moments[1:] == 0)
        leapt &= moments[:-1] > _HOLDING * self._strength  # a joint whose hinges are gone may spin
        found = np.argwhere(leapt & (moments[1:] < _WEAKENED * self._strength))
        return (int(found[0, 0]) + 1, int(self._tags[found[0, 1]])) if len(found) else None
