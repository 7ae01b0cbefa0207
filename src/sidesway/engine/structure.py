"""A model standing in OpenSees under gravity, whichever kind it is."""

import math
from itertools import count
from pathlib import Path

import numpy as np

from sidesway.engine import modes
from sidesway.engine.frame import MEMBER_STIFFENING, FrameBuilder
from sidesway.engine.journal import Journal
from sidesway.engine.layout import Layout
from sidesway.engine.materials import material
from sidesway.engine.opensees import ops
from sidesway.engine.script import ScriptRunner
from sidesway.engine.solver import Solver
from sidesway.errors import InputError
from sidesway.models import Frame, Model, Script, Sdof
from sidesway.units import METRES, G

_GRAVITY_STEPS = 4


def supports(direction: int) -> list[int]:
    return [node for node in ops.getFixedNodes() if direction in ops.getFixedDOFs(node)]


def upward(direction: int) -> int | None:
    """The vertical axis: that along which the model spreads, and its supports do not."""
    nodes = ops.getNodeTags()
    others = [axis for axis in range(len(ops.nodeCoord(nodes[0])), 0, -1) if axis != direction]
    if len(others) < 2:
        return others[0] if others else None
    places = np.array([ops.nodeCoord(node) for node in nodes])
    base = np.array([ops.nodeCoord(node) for node in supports(direction) or nodes])
    extent = np.ptp(places, axis=0)
    above = (places.max(axis=0) - base.max(axis=0)) / np.where(extent > 0, extent, 1.0)
    return max(others, key=lambda axis: above[axis - 1])


class Structure:
    """Building one replaces the last: OpenSees holds one model, and `reset` cannot be trusted."""

    def __init__(self, model: Model, root: Path, script: str) -> None:
        self.model, self.journal = model, Journal()
        self.notes: list[str] = []
        self.metre = 1.0  # in the model's units
        self.directions = [1]  # the horizontal axes, the first component's first
        self.vertical: int | None = None
        self.loaded_at = ""  # where a script applied its loads
        self.takes: list[str] | None = None  # the arguments that a script accepts, if it says
        # For a built-in model, the Rayleigh factor on mass, and that on each member's tangent.
        self.rayleigh: tuple[float, dict[int, float]] | None = None
        ops.wipe()
        with self.journal.listening():
            if isinstance(model, Sdof):
                self._sdof(model)
            elif isinstance(model, Frame):
                self._frame(model)
            else:
                self._script(model, ScriptRunner(model, root, root / script, self.journal))
        ops.loadConst("-time", 0.0)
        ops.wipeAnalysis()

    @property
    def g(self) -> float:
        return G * self.metre

    def free_tag(self) -> int:
        """The first of three tags in a row that no time series or load pattern has."""
        taken = {*self.journal.series, *ops.getPatterns()}
        return next(tag for tag in count(1) if taken.isdisjoint(range(tag, tag + 3)))

    def _sdof(self, model: Sdof) -> None:
        ops.model("basic", "-ndm", 1, "-ndf", 1)
        ops.node(1, 0.0)
        ops.node(2, 0.0, "-mass", 1.0)
        ops.fix(1, 1)
        ops.uniaxialMaterial(*material(model.spring, 1))
        ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
        if model.stability:
            ops.uniaxialMaterial("Elastic", 2, -model.stability * model.omega**2)
            ops.element("zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1)
        self._damp_members(2 * model.damping * model.omega, {})
        self.floors, self.heights = [1, 2], np.array([model.height])

    def _frame(self, model: Frame) -> None:
        builder = FrameBuilder(model)
        self.floors, self.heights, self.vertical = builder.floors, np.array(model.storeys), 2
        self._members = builder.members
        self._gravity()

    def _script(self, model: Script, runner: ScriptRunner) -> None:
        runner.run()
        self.notes, self.loaded_at, self.takes = runner.notes, runner.last_analysis, runner.takes
        self.metre, self.floors = 1 / METRES[model.length_unit], list(model.floors)
        self._orient(model)
        self.own_handler = self.journal.handler
        self._choose_handler()
        if model.gravity == "mass":
            self._weigh()
        if ops.getPatterns() and (model.gravity == "mass" or not runner.last_analysis):
            self._gravity()

    def _choose_handler(self) -> None:
        if self.journal.needs_penalty() and self.journal.handler[:1] != ("Penalty",):
            self.journal.handler = ("Auto",)

    def _orient(self, model: Script) -> None:
        """Find which way is up, and how tall the storeys are."""
        if absent := sorted(set(model.floors) - set(ops.getNodeTags())):
            raise InputError(
                f"[model] floors names node {absent[0]}, which the script does not make. "
                "Give one node a level, the base first."
            )
        places = np.array([ops.nodeCoord(node) for node in model.floors])
        axes = range(1, places.shape[1] + 1)
        if model.direction not in axes:
            raise InputError(
                f"[model] direction = {model.direction}, but the model has no such axis."
            )
        self.vertical = upward(model.direction)
        others = [axis for axis in axes if axis not in (model.direction, self.vertical)]
        self.directions = [model.direction, *others]
        if model.heights:
            self.heights = np.array(model.heights)
            return
        rises = places[:, self.vertical - 1] if self.vertical else np.zeros(len(places))
        self.heights = np.diff(rises)
        if not self.heights.any():
            raise InputError(
                "the nodes in [model] floors are all at one level, if direction = "
                f"{model.direction} is horizontal. Give one node a level, or the storeys' "
                "heights = [...]."
            )
        if (self.heights <= 0).any():
            at = int(np.argmax(self.heights <= 0))
            ordered = [node for _, node in sorted(zip(rises, model.floors, strict=True))]
            raise InputError(
                f"[model] floors is out of order: node {model.floors[at + 1]} is not above node "
                f"{model.floors[at]}. Give one node a level, the base first; by height, {ordered}."
            )

    def _weigh(self) -> None:
        if ops.getPatterns() or not self.vertical:
            cause = "has loads of its own" if self.vertical else "has no vertical axis"
            raise InputError(f'[model] gravity = "mass", but the script {cause}. Remove the key.')
        layout, tag = Layout(self.journal), self.free_tag()
        masses = layout.masses()[layout.along(self.directions[0])]
        ops.timeSeries("Linear", tag)
        ops.pattern("Plain", tag, tag)
        for node, mass in zip(layout.nodes, masses, strict=True):
            if mass:
                load = [0.0] * layout.dofs[node]
                load[self.vertical - 1] = -float(mass) * self.g
                ops.load(node, *load)

    def _gravity(self) -> None:
        def step(size: float) -> int:
            ops.integrator("LoadControl", size)
            return ops.analyze(1)

        solver, size = Solver("careful", self.journal, 0.0, self.metre), 1 / _GRAVITY_STEPS
        solver.start("Static", "LoadControl", size)
        for _ in range(_GRAVITY_STEPS):
            done = solver.succeeded(step(size)) or solver.rescue(step, size)
            if not done or not all(map(math.isfinite, ops.nodeDisp(self.floors[-1]))):
                raise InputError(
                    f"the gravity analysis fails at {ops.getTime():.0%} of the load. "
                    "Check the supports, the loads and their units."
                )

    def damp(self, found: modes.Modes, layout: Layout, masses: np.ndarray) -> None:
        """Set the damping that the description asks for, given the modes under gravity."""
        model = self.model
        if isinstance(model, Sdof) or model.damping is None:
            return
        on_mass, on_stiffness = found.rayleigh(model.damping, model.damping_modes)
        # Always the committed tangent: the initial one does not turn with a corotational member,
        # and would brake its fall. Hinges get none, or they would carry spurious moments.
        if isinstance(model, Frame):
            factor = on_stiffness * MEMBER_STIFFENING
            self._damp_members(on_mass, dict.fromkeys(self._members, factor))
        elif model.damping_model == "rayleigh":
            ops.rayleigh(on_mass, 0.0, 0.0, on_stiffness)
        else:
            ops.rayleigh(0.0, 0.0, 0.0, 0.0)
            held = modes.solve(self.journal, layout, masses, len(found.omega)).held
            self.journal.eigenvalues = held.tolist()
            self.journal.modal_damping = np.where(held > 0, model.damping, 0.0).tolist()
            ops.modalDamping(*self.journal.modal_damping)
            self._choose_handler()

    def _damp_members(self, on_mass: float, on_members: dict[int, float]) -> None:
        self.rayleigh = on_mass, on_members
        ops.rayleigh(on_mass, 0.0, 0.0, 0.0)
        for member, factor in on_members.items():
            ops.setElementRayleighDampingFactors(member, 0.0, 0.0, 0.0, factor)
