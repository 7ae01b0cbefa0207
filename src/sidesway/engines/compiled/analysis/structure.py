"""A description standing under gravity, with its modes and damping: what its runs start from."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from sidesway.engines.compiled.algebra.constraints import Unknowns
from sidesway.engines.compiled.analysis import statics
from sidesway.engines.compiled.analysis.assembly import Assembly
from sidesway.engines.compiled.analysis.modes import Modes, lowest_modes
from sidesway.engines.compiled.analysis.system import System
from sidesway.engines.compiled.analysis.vectors import (
    DAMPING,
    DISPLACEMENT,
    LAST_DISPLACEMENT,
    LAST_VELOCITY,
    MASS,
)
from sidesway.engines.compiled.elements.form import Rayleigh
from sidesway.engines.compiled.read.model import Model
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import Description
from sidesway.runs.probes import node_levels
from sidesway.runs.shaking import STEPS_A_PERIOD, step_limit
from sidesway.units import FloatArray

_SETTLED = 1e-18  # the work of the unbalance under gravity, over the weight times the height
_HALVINGS = 4  # of a step of gravity that fails
_MODES = 6  # in each direction


class Structure:
    """Once built it does not change, so threads share it. Each run takes `system.fresh()`."""

    def __init__(self, description: Description, model: Model, unknowns: Unknowns) -> None:
        self.description, self.model = description, model
        self.commands = commands = ModelCommands(description.commands)
        self.degrading = self._degrading()
        rayleigh = self._rayleigh(1.0, 1.0)[1]
        self.assembly = Assembly(model, unknowns, commands, rayleigh, set(self.degrading))
        self.numbering = numbering = self.assembly.numbering
        self.system: System = self.assembly.system
        self.heights = np.array(description.heights, float)
        self.masses = self.system.vectors[MASS]
        self._along = np.array([numbering.along(axis) for axis in description.directions])
        self.mass = float(self.masses @ self._along[0])
        if not self.mass > 0:
            raise InputError(
                f"the model has no mass that can move in direction {description.directions[0]}. "
                "Give the floors' nodes mass, or change [model] direction."
            )
        self.floors = np.array(  # entries: direction, level
            [
                [numbering.place(n, a - 1) for n in description.floors]
                for a in description.directions
            ],
            np.uint32,
        )
        self.weight_height = self.mass * description.g * float(self.heights.sum())

        damped = self._apply_gravity()
        self._find_modes()
        self._damp(damped)
        self.stored = float(statics.commit(self.system, calibrating=True)["stored"])
        self.standing = self.system.vectors[DISPLACEMENT]
        self.damping = self._damping_ratios()
        self.step_limit = self._step_limit()
        self.lateral, self.levels, self.carried = self._storey_cuts()

    def _degrading(self) -> tuple[int, ...]:
        named, tags = self.description.degrading, self.model.elements
        if named is None:
            return tuple(tag for tag in sorted(tags) if self.commands.role(tag) == "inelastic")
        if absent := set(named) - tags.keys():
            raise InputError(
                f"[model] degrading names element {min(absent)}, which the script does not make."
            )
        return named

    def _apply_gravity(self) -> Modes | None:
        """Returns the modes of the script's modal damping, which it may find on the way."""
        modal, damped, before = self.model.modal, None, dict[int, float]()
        statics.evaluate(self.system)
        for step, factors in enumerate([{}, *self.model.steps]):
            if not self._load(before, factors, _HALVINGS):
                raise InputError(
                    "the gravity analysis fails in the compiled solver. "
                    "Check the supports, the loads and their units."
                )
            if modal and modal.step == step:
                damped = lowest_modes(self.system, len(modal.ratios))
            before = factors
        return damped

    def _load(self, before: Mapping[int, float], after: Mapping[int, float], halvings: int) -> bool:
        self.assembly.set_loads(after)
        if statics.settle(self.system, _SETTLED * self.weight_height):
            statics.commit(self.system)
            return True
        self.system.vectors[DISPLACEMENT] = self.system.vectors[LAST_DISPLACEMENT]
        self.system.status["rate"] = np.nan
        midway = {tag: (before.get(tag, 0.0) + factor) / 2 for tag, factor in after.items()}
        halves = (self._load(a, b, halvings - 1) for a, b in ((before, midway), (midway, after)))
        return halvings > 0 and all(halves)

    def _find_modes(self) -> None:
        damping, sdof = self.description.damping, self.description.oscillator
        wanted = max([_MODES * len(self._along), *(damping.modes if damping else ())])
        self.modes = lowest_modes(self.system, wanted)
        self.periods = 2 * math.pi / self.modes.omega
        self._participation = self.modes.shapes @ (self._along * self.masses).T  # mode, direction
        shares = self._participation[:, 0] ** 2
        # The first mode in the direction of shaking, passing over local modes.
        self.first = int(np.argmax(shares >= 0.3 * shares.max()))
        self.period = sdof.period if sdof else float(self.periods[self.first])

    def longest_period(self, horizontals: int) -> float:
        """Of the first modes of the directions that are shaken. Rest is judged over it."""
        masses, shares = self._along @ self.masses, self._participation**2
        swaying = [
            d for d in range(1, min(horizontals, len(masses))) if masses[d] > 0.05 * masses[0]
        ]
        firsts = [np.argmax(shares[:, d] >= 0.3 * shares[:, d].max()) for d in swaying]
        return max([self.period, *(float(self.periods[mode]) for mode in firsts)])

    def _rayleigh(
        self, on_mass: float, on_stiffness: float
    ) -> tuple[Mapping[int, float], Mapping[int, Rayleigh]]:
        """By node and by element: the commands' own, or these if the description asks for any."""
        model, asked = self.model, self.description.damping
        if not asked:
            return model.mass_damping, model.rayleigh
        if asked.form == "modal":
            return {}, {}
        factors = Rayleigh(on_mass, committed=on_stiffness * asked.stiffening)
        on_elements = dict.fromkeys(model.elements, factors)
        if asked.form == "members":
            on_elements = dict.fromkeys(model.elements, Rayleigh(on_mass))
            on_elements |= dict.fromkeys(asked.members, factors._replace(mass=0.0))
        return dict.fromkeys(model.nodes, on_mass), on_elements

    def _damp(self, damped: Modes | None) -> None:
        modal, asked = self.model.modal, self.description.damping
        ratios = np.array(modal.ratios if modal else [])
        if asked and asked.form == "modal":
            damped, ratios = self.modes, np.full(len(self.periods), asked.ratio)
        self.assembly.damp(*self._rayleigh(*asked.rayleigh(self.modes.omega) if asked else (0, 0)))
        if damped:
            factors = np.sqrt(2 * ratios[: len(damped.omega)] * damped.omega)
            rows = factors[:, None] * damped.shapes * self.masses
            self.system = self.system._replace(modal=np.ascontiguousarray(rows[factors > 0]))

    def _step_limit(self) -> float:
        if self.description.oscillator:
            return self.period / STEPS_A_PERIOD
        drifts = np.abs(np.diff(self.modes.shapes[:, self.floors]) / self.heights)
        per_unit_sd = np.abs(self._participation).max(axis=1) * drifts.max(axis=(1, 2))
        return step_limit(self.periods, self.damping, per_unit_sd)

    def _damping_ratios(self) -> FloatArray:
        """Of each mode, from the power that a velocity of its shape dissipates."""
        system, powers = self.system.fresh(), []
        for shape in self.modes.shapes:
            system.vectors[LAST_VELOCITY] = -shape  # a step that goes nowhere reverses it
            statics.evaluate(system)
            powers.append(system.vectors[DAMPING] @ shape)
        return np.array(powers) / (2 * self.modes.omega)

    def _storey_cuts(self) -> tuple[np.ndarray, np.ndarray, FloatArray]:
        """`lateral`, `levels` and `carried` of `Gauges`."""
        model, storeys = self.model, len(self.heights)
        places = {tag: node.place for tag, node in model.nodes.items()}
        members = [element.nodes for element in model.elements.values()]
        by_node = node_levels(self.description, self.commands, places, members)
        storey = np.zeros(self.numbering.length, int)  # the highest whose shear an entry is part of
        for (node, _), place in self.numbering.places.items():
            storey[place] = max(by_node[node] - 1, 0)
        groups = [
            np.flatnonzero(along & (storey == n)) for along in self._along for n in range(storeys)
        ]
        begins = np.cumsum([0, *map(len, groups)])
        levels = [begins[way * storeys :][: storeys + 1] for way in range(len(self._along))]
        loads = self.assembly.member_loads(model.steps[-1] if model.steps else {})
        carried = (self._along * loads) @ (storey[:, None] >= np.arange(storeys))
        return np.concatenate(groups).astype(np.uint32), np.array(levels, np.uint32), carried

    @cached_property
    def basic(self) -> dict[str, dict[int, list[int]]]:
        """Where each element's basic forces and deformations are in memory."""
        return {name: self.assembly.basic(name) for name in ("force", "deformation")}

    def gravity_state(self) -> dict[int, list[float]]:
        u = self.standing
        return {
            tag: [float(u[self.numbering.place(tag, dof)]) for dof in range(len(node.directions))]
            for tag, node in self.model.nodes.items()
        }
