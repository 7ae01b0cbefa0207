"""A description standing under gravity, with its modes and damping: what its runs start from."""

import math
from collections.abc import Mapping

import numpy as np

from sidesway.engines.compiled import springs, statics
from sidesway.engines.compiled.assembly import Assembly
from sidesway.engines.compiled.model import Rayleigh
from sidesway.engines.compiled.modes import Modes, lowest_modes
from sidesway.engines.compiled.reader import read
from sidesway.engines.compiled.system import (
    DAMPING,
    DISPLACEMENT,
    LAST_VELOCITY,
    MASS,
    System,
)
from sidesway.errors import InputError
from sidesway.runs.commands import ModelCommands
from sidesway.runs.description import Description
from sidesway.runs.probes import node_levels
from sidesway.runs.shaking import STEPS_A_PERIOD, step_limit
from sidesway.units import FloatArray

_SETTLED = 1e-18  # the work of the unbalance under gravity, over the weight times the height
_MODES = 6  # in each direction


class Structure:
    """Once built it does not change, so threads share it. Each run takes `system.fresh()`."""

    def __init__(self, description: Description) -> None:
        self.description, self.model = description, read(description)
        self.commands = ModelCommands(description.commands)
        self.assembly = assembly = Assembly(self.model, self.commands)
        self.system: System = assembly.system
        self.heights = np.array(description.heights, float)
        self.masses = self.system.vectors[MASS]
        self._along = np.array([assembly.along(axis) for axis in description.directions])
        self.mass = float(self.masses @ self._along[0])
        if not self.mass > 0:
            raise InputError(
                f"the model has no mass that can move in direction {description.directions[0]}. "
                "Give the floors' nodes mass, or change [model] direction."
            )
        self.floors = np.array(  # equations: direction, level
            [
                [assembly.equation(n, a - 1) for n in description.floors]
                for a in description.directions
            ],
            np.uint32,
        )
        self.weight_height = self.mass * description.g * float(self.heights.sum())

        damped = self._apply_gravity()
        self._find_modes()
        self._damp(damped)
        self._assign_energies()
        self.step_limit = self._step_limit()
        self.lateral, self.levels, self.carried = self._storey_cuts()

    def _apply_gravity(self) -> Modes | None:
        """Returns the modes of the script's modal damping, which it may find on the way."""
        modal, damped = self.model.modal, None
        for step, factors in enumerate([{}, *self.model.steps]):
            self._settle(factors)
            if modal and modal.step == step:
                damped = lowest_modes(self.system, len(modal.ratios))
        return damped

    def _settle(self, factors: Mapping[int, float]) -> None:
        self.assembly.set_loads(factors)
        if not statics.settle(self.system, _SETTLED * self.weight_height):
            raise InputError(
                "the gravity analysis fails in the compiled solver. "
                "Check the supports, the loads and their units."
            )
        statics.commit(self.system)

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

    def _damp(self, damped: Modes | None) -> None:
        """With the commands' own damping, or what the description asks for in its place."""
        model, asked = self.model, self.description.damping
        on_nodes, on_elements = model.mass_damping, model.rayleigh
        ratios = np.array(model.modal.ratios if model.modal else [])
        if asked and asked.form == "modal":
            on_nodes, on_elements = {}, {}
            damped, ratios = self.modes, np.full(len(self.periods), asked.ratio)
        elif asked:
            on_mass, on_stiffness = asked.rayleigh(self.modes.omega)
            on_nodes = dict.fromkeys(model.nodes, on_mass)
            elements = asked.members if asked.form == "members" else model.elements()
            on_elements = dict.fromkeys(
                elements, Rayleigh(committed=on_stiffness * asked.stiffening)
            )
        self.assembly.set_rayleigh(on_nodes, on_elements)
        statics.commit(self.system)
        if damped:
            factors = np.sqrt(2 * ratios[: len(damped.omega)] * damped.omega)
            rows = factors[:, None] * damped.shapes * self.masses
            self.system = self.system._replace(modal=np.ascontiguousarray(rows[factors > 0]))

    def _assign_energies(self) -> None:
        records, named = self.system.springs, self.description.degrading
        inelastic = records["role"] == springs.INELASTIC
        if named is None:
            named = tuple(
                t for t in sorted(self.model.elements()) if self.commands.role(t) == "inelastic"
            )
        self.degrading = named
        records["degrading"] = np.isin([each.tag for each in self.assembly.springs], named)
        stiff = inelastic & (records["tangent"] != 0)
        records["flexibility"][stiff] = 1 / records["tangent"][stiff]
        self.stored = 0.5 * float(records["force"] ** 2 @ records["flexibility"])

    def _step_limit(self) -> float:
        if self.description.oscillator:
            return self.period / STEPS_A_PERIOD
        drifts = np.abs(np.diff(self.modes.shapes[:, self.floors]) / self.heights)
        per_unit_sd = np.abs(self._participation).max(axis=1) * drifts.max(axis=(1, 2))
        return step_limit(self.periods, self.damping_ratios(), per_unit_sd)

    def damping_ratios(self) -> FloatArray:
        """Of each mode, from the power that a velocity of its shape dissipates."""
        system, powers = self.system.fresh(), []
        for shape in self.modes.shapes:
            system.vectors[LAST_VELOCITY] = -shape  # a step that goes nowhere reverses it
            statics.evaluate(system)
            powers.append(system.vectors[DAMPING] @ shape)
        return np.array(powers) / (2 * self.modes.omega)

    def _storey_cuts(self) -> tuple[np.ndarray, np.ndarray, FloatArray]:
        """`lateral`, `levels` and `carried` of `Gauges`."""
        model, assembly, storeys = self.model, self.assembly, len(self.heights)
        places = {tag: node.place for tag, node in model.nodes.items()}
        by_node = node_levels(self.description, self.commands, places, model.elements().values())
        storey = np.zeros(assembly.size + 1, int)  # the highest whose shear an equation is part of
        for (node, _), equation in assembly.equations.items():
            storey[equation] = max(by_node[node] - 1, 0)
        groups = [
            np.flatnonzero(along & (storey == n)) for along in self._along for n in range(storeys)
        ]
        begins = np.cumsum([0, *map(len, groups)])
        levels = [begins[way * storeys :][: storeys + 1] for way in range(len(self._along))]
        loads = assembly.member_loads(model.steps[-1] if model.steps else {})
        carried = (self._along * loads) @ (storey[:, None] >= np.arange(storeys))
        return np.concatenate(groups).astype(np.uint32), np.array(levels, np.uint32), carried

    def gravity_state(self) -> dict[int, list[float]]:
        u = self.system.vectors[DISPLACEMENT]
        return {
            tag: [float(u[self.assembly.equation(tag, dof)]) for dof in range(node.dofs)]
            for tag, node in self.model.nodes.items()
        }
