"""The six energy terms, from recorded forces and displacements.

Work is summed by the trapezoidal rule, under which average-acceleration Newmark balances exactly.
"""

import numpy as np

from sidesway.engine.accounts import Accounts, Chords
from sidesway.engine.structure import Structure
from sidesway.engine.survey import Survey
from sidesway.runs.result import Response
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

_ELASTIC, _INELASTIC, _DAMPER, _GRAVITY, _DEGRADING = range(5)  # as in accounts.ROLES


def _mean(rows: FloatArray) -> FloatArray:
    return 0.5 * (rows[1:] + rows[:-1])


def _rate(rows: FloatArray, dt: FloatArray, start: FloatArray) -> FloatArray:
    """Newmark's own derivative: r[n+1] = 2·Δx/Δt - r[n], without a loop."""
    signs = (-1.0) ** np.arange(len(rows))[:, None]
    terms = np.vstack([start, 2 * np.diff(rows, axis=0) / dt[:, None]])
    return signs * np.cumsum(signs * terms, axis=0)


def _static_work(accounts: Accounts, moved: FloatArray, forces: FloatArray) -> FloatArray:
    """For each step, the work of the elements by role, with all of gravity's in its column."""
    step, force = np.diff(moved, axis=0), _mean(forces)
    ends = step[:, accounts.dofs]
    work = (force * ends) @ accounts.roles
    for places, roles in accounts.loaded:
        work -= (force[:, places].sum(axis=2) * ends[:, places].mean(axis=2)).sum(axis=2) @ roles
    work[:, _GRAVITY] = step @ accounts.loads - work[:, _GRAVITY]
    if accounts.chords:
        lost = _p_delta_work(
            accounts.chords, moved[:, accounts.dofs[accounts.chords.forces]], forces
        )
        work += lost @ accounts.chords.roles
        work[:, _GRAVITY] += lost.sum(axis=1)
    return work


def gravity_work(accounts: Accounts, moved: FloatArray, forces: FloatArray) -> FloatArray:
    """The growth of E_G in each step."""
    return _static_work(accounts, moved, forces)[:, _GRAVITY]


def _p_delta_work(chords: Chords, moved: FloatArray, forces: FloatArray) -> FloatArray:
    """P·Δ·dΔ/L: gravity's work, which a P-Delta element hides in its end forces."""
    ends = forces[:, chords.forces]
    compression = 0.5 * ((ends[:, :, 0] - ends[:, :, 1]) * chords.axes).sum(axis=2)
    relative = moved[:, :, 1] - moved[:, :, 0]
    sway = relative - (relative * chords.axes).sum(axis=2, keepdims=True) * chords.axes
    shear = (compression / chords.lengths)[:, :, None] * sway
    return (_mean(shear) * np.diff(sway, axis=0)).sum(axis=2)


def _damping_work(
    survey: Survey, rows: dict[str, FloatArray], step: FloatArray, dt: FloatArray
) -> FloatArray:
    accounts = survey.accounts
    if accounts.rayleigh is None:
        modal = ((step @ accounts.modal.T) ** 2).sum(axis=1) / dt
        return np.einsum("ij,ij->i", _mean(rows["damping"]), step) + modal
    # An elastic member's tangent times its velocity is the rate of its force. That spares a
    # recorder which costs an eighth of a run.
    on_mass, on_members = accounts.rayleigh
    straining = np.diff(rows["force"], axis=0) * step[:, accounts.dofs]
    return (on_mass * (step**2 @ survey.masses) + straining @ on_members) / dt


def _recoverable(accounts: Accounts, forces: FloatArray) -> FloatArray:
    """½·qᵀ·F·q over the inelastic elements."""
    energy, start = np.zeros(len(forces)), 0
    for flexibility in accounts.flexibilities:
        count, size, _ = flexibility.shape
        q = forces[:, start : start + count * size].reshape(-1, count, size).transpose(1, 0, 2)
        energy += 0.5 * ((q @ flexibility) * q).sum(axis=(0, 2))
        start += count * size
    return energy


class Ledger:
    """A run's histories so far, a row a whole time step; sub-steps count in the sums alone."""

    def __init__(self, structure: Structure, survey: Survey, shaking: Shaking, most: int) -> None:
        layout, masses = survey.layout, survey.masses
        self._survey, self._structure, self._dt = survey, structure, shaking.dt
        self._ground = shaking.ground * structure.g
        self._times = shaking.dt * np.arange(len(shaking.ground))
        horizontal = structure.directions[: shaking.horizontals]
        self.axes = horizontal + [structure.vertical or 0] * (
            len(shaking.ground.T) - len(horizontal)
        )
        self._inertia = np.array([survey.inertia[axis] for axis in self.axes]).T
        above = np.array([layout.along(axis) & ~layout.grounded for axis in horizontal]).T
        self._shear = above[survey.accounts.dofs].astype(float)
        self._floors = survey.floors[: len(horizontal)]
        self._moving = np.flatnonzero(masses)

        self._velocity = np.zeros(len(self._moving) + self._floors.size)
        self._acceleration = np.zeros(self._floors.size)
        self._sums = np.zeros(7)  # the five roles, damping, input
        self._origin: tuple[FloatArray, float] | None = None
        self.steps = 0  # rows filled
        self.finite = True
        shape = (most, len(horizontal), self._floors.shape[1] - 1)
        self._rows = {
            "displacement": np.empty(shape),
            "acceleration": np.empty(shape),
            "base_shear": np.empty(shape[:2]),
            "energy": np.empty((most, 6)),
            "spring_energy": np.empty(most),
        }
        self._hinges: dict[str, FloatArray] = {}

    def enter(self, rows: dict[str, FloatArray]) -> None:
        """Take in what the tape has recorded."""
        # `analyze` can report success on NaN.
        good = np.isfinite(rows["motion"].sum(axis=1) + rows["force"].sum(axis=1))
        if not good.all():
            self.finite = False
            rows = {name: block[: good.argmin()] for name, block in rows.items()}
        if len(rows["motion"]) < 1 + bool(self.steps):
            return
        time, moved = rows["motion"][:, 0], rows["motion"][:, 1:]
        entries = self._entries(time, moved, rows)
        steps = np.rint(time / self._dt).astype(int)
        whole = np.abs(time / self._dt - steps) < 1e-4
        steps = steps[whole]
        for name, entry in entries.items():
            self._rows[name][steps] = entry[whole]
        for name, block in rows.items():
            if name.startswith("hinge"):
                shape = (len(self._rows["energy"]), block.shape[1])
                self._hinges.setdefault(name, np.empty(shape))[steps] = block[whole]
        self.steps = int(steps.max(initial=self.steps - 1)) + 1

    def _entries(
        self, time: FloatArray, moved: FloatArray, rows: dict[str, FloatArray]
    ) -> dict[str, FloatArray]:
        survey, accounts, structure = self._survey, self._survey.accounts, self._structure
        dt, step, count = np.diff(time), np.diff(moved, axis=0), len(self._moving)
        floors = moved[:, self._floors]
        watched = np.hstack([moved[:, self._moving], floors.reshape(len(time), -1)])
        velocity = _rate(watched, dt, self._velocity)
        acceleration = _rate(velocity[:, count:], dt, self._acceleration)
        self._velocity, self._acceleration = velocity[-1], acceleration[-1]
        ground = np.column_stack(
            [np.interp(time, self._times, a, right=0.0) for a in self._ground.T]
        )

        if survey.carried:  # the ground's pull on an element's own mass strains nothing
            pull = ground @ np.array([survey.carried[axis] for axis in self.axes])
            rows = rows | {"force": rows["force"] - pull}

        damping = _damping_work(survey, rows, step, dt)
        supplied = -(_mean(ground) * (step @ self._inertia)).sum(axis=1)
        work = np.column_stack([_static_work(accounts, moved, rows["force"]), damping, supplied])
        sums = np.cumsum(np.vstack([self._sums, work]), axis=0)
        self._sums = sums[-1]

        stored = _recoverable(accounts, rows["spring"]) if "spring" in rows else 0 * time
        stored += accounts.in_hinges(rows["force"])
        self._origin = self._origin or (floors[0], stored[0])
        floors, stored = floors - self._origin[0], stored - self._origin[1]
        energy = [
            0.5 * (survey.matrix.momentum(velocity[:, :count]) * velocity[:, :count]).sum(axis=1),
            sums[:, -2] + sums[:, _DAMPER],
            sums[:, _ELASTIC] + stored,
            sums[:, _INELASTIC] - stored,
            sums[:, -1],
            sums[:, _GRAVITY],
        ]
        absolute = acceleration.reshape(floors.shape) + ground[:, : len(self._floors), None]
        per_mass = 1 / (survey.mass * structure.metre**2)
        return {
            "displacement": (floors[:, :, 1:] - floors[:, :, :1]) / structure.metre,
            "acceleration": absolute[:, :, 1:] / structure.g,
            "base_shear": rows["force"] @ self._shear / (survey.mass * structure.g),
            "energy": np.column_stack(energy) * per_mass,
            "spring_energy": sums[:, _DEGRADING] * per_mass,
        }

    def response(self, steps: int | None = None) -> Response:
        """The histories so far, or their first `steps` rows."""
        steps = steps or self.steps
        return Response(
            **{name: rows[:steps] for name, rows in self._rows.items()},
            hinges={name: rows[:steps] for name, rows in self._hinges.items()},
            heights=self._structure.heights / self._structure.metre,
            period=self._survey.period,
        )
