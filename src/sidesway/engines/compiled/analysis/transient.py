"""A response history: compiled strides of steps, each shown to the monitor."""

import dataclasses

import numpy as np

from sidesway.engines.compiled.analysis.energy import ENERGY
from sidesway.engines.compiled.analysis.newmark import Excitation, advance
from sidesway.engines.compiled.analysis.picks import Picks, picks_for, watched_picks
from sidesway.engines.compiled.analysis.recording import Gauges, Histories
from sidesway.engines.compiled.analysis.structure import Structure
from sidesway.engines.compiled.analysis.system import System
from sidesway.engines.compiled.analysis.vectors import SHAKEN
from sidesway.errors import InputError
from sidesway.runs.gauges import watched_nodes
from sidesway.runs.job import Settings
from sidesway.runs.monitor import Monitor
from sidesway.runs.result import Response, Verdict
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

# The acceleration of the whole mass that a step may leave unbalanced, over the ground's peak.
_UNBALANCED = 1e-3
_WITHOUT_MASS = 1e-3  # of that, where a floor has no mass: errors in its acceleration then add up
_LEAST_PEAK, _MOST_PEAK = 1e-3, 2.0  # g
_LOOSEST = 1e-7  # the work of the unbalance where iterations stall, over weight times height
_LONGEST_CALL = 1_000_000  # steps times nodes, since Ctrl-C is heard only between calls


class Transient:
    """`picks` take the place of the optional histories, and are kept at `every` few steps."""

    def __init__(
        self,
        structure: Structure,
        shaking: Shaking,
        settings: Settings,
        picks: dict[str, Picks] | None = None,
        every: int = 1,
    ) -> None:
        self._structure, description = structure, structure.description
        if every > 1:  # the monitor needs every row of the nodes that it watches, so it gets none
            description = dataclasses.replace(description, isolators=None, vertical=None)
        self._period = structure.longest_period(shaking.horizontals)
        self._monitor = Monitor(description, self._period, shaking, settings)
        self.system = structure.system.fresh()
        self._energies = np.zeros(1, ENERGY)
        self._energies["stored"] = self._energies["stored_at_rest"] = structure.stored
        self._excitation = _excitation(structure, shaking, self.system)
        self._heights = structure.heights / description.metre

        picks = picks_for(structure, settings) | (picks or {})
        if watched := watched_nodes(description):
            picks["watched"] = watched_picks(structure, watched, shaking.horizontals)
        ends = np.cumsum([len(each.places) for each in picks.values()]).tolist()
        self._columns = {
            name: slice(end - len(each.places), end)
            for (name, each), end in zip(picks.items(), ends, strict=True)
        }
        columns = np.hstack([np.zeros((3, 0)), *(np.broadcast_arrays(*p) for p in picks.values())])
        self._gauges = Gauges(
            structure.floors,
            structure.standing,
            structure.lateral,
            structure.levels,
            structure.carried,
            columns[0].astype(np.uint32),
            columns[1],
            columns[2],
            every,
            description.metre,
            description.g,
            structure.mass,
            self._heights,
        )
        most = self._monitor.most
        shape = (len(structure.heights), shaking.horizontals, most)
        self._histories = Histories(
            displacement=np.empty(shape),
            acceleration=np.empty(shape),
            storey_shear=np.empty(shape),
            energy=np.empty((6, most)),
            spring_energy=np.empty(most),
            picked=np.empty((len(self._gauges.picks), most // every + 1)),
        )

    @property
    def picked(self) -> FloatArray:
        return self._histories.picked

    def run(self) -> tuple[Verdict, Response]:
        monitor, rows, verdict = self._monitor, 0, None
        arguments = (self.system, self._energies, self._excitation, self._gauges, self._histories)
        nodes, (until, drift, guard) = len(self._structure.model.nodes), monitor.unwatched
        while verdict is None:
            wanted, alarms = max(rows, 1) + monitor.stride(nodes), (np.inf, np.inf)
            if rows < until:
                wanted, alarms = min(until, rows + 1 + _LONGEST_CALL // nodes), (drift, guard)
            rows, solved = advance(*arguments, rows, wanted, *alarms)
            verdict = monitor.collapse(response := self._response(rows))
            if not verdict and not solved:
                verdict = monitor.give_out(response, "solver", "no step or sub-step converged")
            elif rows < wanted:  # an alarm, which would now sound at every step
                until = 0
            verdict = verdict or monitor.rest(response)
        return monitor.final(verdict, response)

    def _response(self, rows: int) -> Response:
        histories = Histories(*(history.T[:rows] for history in self._histories))
        picked = {name: histories.picked[:, at] for name, at in self._columns.items()}
        watched, directions = picked.pop("watched", None), histories.displacement.shape[1]
        return Response(
            watched=None if watched is None else watched.reshape(rows, directions, -1),
            displacement=histories.displacement,
            acceleration=histories.acceleration,
            base_shear=histories.storey_shear[:, :, 0],
            energy=histories.energy,
            spring_energy=histories.spring_energy,
            heights=self._heights,
            period=self._period,
            components=picked.pop("components", None),
            hinges=picked,
            storey_shear=histories.storey_shear,
        )


def _excitation(structure: Structure, shaking: Shaking, system: System) -> Excitation:
    """It also sets the system's forces of 1 g."""
    description, ground = structure.description, np.ascontiguousarray(shaking.ground)
    axes = [*description.directions[: shaking.horizontals], description.vertical or 0]
    if len(axes) <= shaking.horizontals or not all(axes[: ground.shape[1]]):
        raise InputError("the ground motion has a component for which the model has no axis.")
    along = np.array([structure.numbering.along(axis) for axis in axes[: ground.shape[1]]])
    peak = min(float(np.nanmax(np.abs(ground), initial=_LEAST_PEAK)), _MOST_PEAK)
    allowed = _UNBALANCED * peak * description.g
    if not structure.numbering.with_mass(structure.masses)[
        structure.floors[: shaking.horizontals, 1:]
    ].all():
        allowed *= _WITHOUT_MASS
    tolerance = structure.mass * (allowed * shaking.dt / 2) ** 2
    system.vectors[SHAKEN:][: len(along)] = along * structure.assembly.shaken * description.g
    loosest = max(tolerance, _LOOSEST * structure.weight_height)
    return Excitation(ground, float(shaking.dt), tolerance, loosest)
