"""The rules of collapse, of a fall and of rest, for every engine."""

from collections.abc import Sequence

import numpy as np

from sidesway.outcome import Outcome
from sidesway.runs.probes import Limit
from sidesway.runs.result import (
    ELASTIC,
    GRAVITY,
    HYSTERETIC,
    INPUT,
    Response,
    Verdict,
    energy_residual,
)
from sidesway.units import FloatArray

# Before anything has happened E_G and E_EQ are both near zero, and can cross by chance.
GUARD_DRIFT = 0.02
PATIENCE = 60  # periods for which a structure is followed after its record
SOLVER_FAULTS = ("solver", "balance")  # reasons for an unresolved run that another try may cure
_FALLING_DRIFT = 0.10
_WORST_RESIDUAL = 0.25
_NO_STRENGTH = 0.02  # of the largest shear that a storey has carried
_FREE_TRAVEL = 0.10  # of the drift that it had reached
GEOMETRY_DRIFT = 0.60  # beyond this, beam elements no longer describe a building


def first_collapse(
    drift: FloatArray, energy: FloatArray, drift_limit: float | None
) -> tuple[int, Verdict] | None:
    """The first row at which the rule fires. `drift` is each row's largest."""
    if drift_limit:
        fired, reason = drift >= drift_limit, "drift"
    else:
        fired, reason = (energy[:, GRAVITY] > energy[:, INPUT]) & (drift >= GUARD_DRIFT), "energy"
    return (int(fired.argmax()), Verdict(Outcome.COLLAPSED, reason)) if fired.any() else None


def first_limit(
    drifts: FloatArray, components: FloatArray | None, limits: Sequence[Limit]
) -> tuple[int, Verdict] | None:
    """The first row at which a limit is passed. `drifts` has a step, a direction and a storey."""
    passed, column = [], 0
    for limit in limits:
        if limit.quantity == "drift":
            values, noun = np.abs(drifts[:, :, np.subtract(limit.places, 1)]).max(axis=1), "storey"
        else:
            assert components is not None
            values, noun = np.abs(components[:, column : column + len(limit.places)]), "element"
            column += len(limit.places)
        if (rows := np.flatnonzero(values.max(axis=1, initial=0.0) >= limit.value)).size:
            place = limit.places[int(values[rows[0]].argmax())]
            detail = f"{limit.name}: the {limit.quantity} of {noun} {place} passed {limit.value:g}"
            passed.append((int(rows[0]), Verdict(Outcome.COLLAPSED, "component_limit", detail)))
    return min(passed, key=lambda each: each[0], default=None)


def lost_storey(drifts: FloatArray, shears: FloatArray) -> tuple[int, int] | None:
    """The row from which a storey has no lateral strength left, and that storey, from 0.

    From then to the end it carries next to nothing, though it moves far and to a new peak. A slack
    brace or a pinched hinge carries nothing too, but not at a new peak.
    """
    size = np.abs(shears)
    strength, lost = size.max(axis=0), []
    idle = (size[-1] < _NO_STRENGTH * strength) & (strength > _NO_STRENGTH * strength.max())
    for direction, storey in np.argwhere(idle):
        drift, shear = drifts[:, direction, storey], size[:, direction, storey]
        row = int(np.flatnonzero(shear >= _NO_STRENGTH * shear.max())[-1]) + 1
        reached = np.abs(drift[:row]).max()
        if np.abs(drift[row:]).max() > reached and np.ptp(drift[row:]) > _FREE_TRAVEL * reached:
            lost.append((row, int(storey)))
    return min(lost, default=None)


def audited(verdict: Verdict, energy: FloatArray) -> Verdict:
    """A solution that makes or loses this much energy decides nothing, though it converged."""
    residual = energy_residual(energy)
    if verdict.outcome.decided and residual > _WORST_RESIDUAL:
        detail = f"it would have {verdict.outcome}, but the energy balance is {residual:.0%} off"
        return Verdict(Outcome.UNRESOLVED, "balance", detail)
    return verdict


def is_falling(response: Response, drift: FloatArray, dt: float) -> bool:
    """Whether gravity is plainly pulling the structure over.

    Its worst storey is at a new peak beyond 10%, has gone only outward for a tenth of a period,
    and over that time gravity has done more work than the structure has absorbed.
    """
    span = max(3, round(0.1 * response.period / dt))
    if len(drift) <= span or drift[-1] < max(_FALLING_DRIFT, drift.max()):
        return False
    gained = response.energy[-1] - response.energy[-1 - span]
    absorbed = max(gained[HYSTERETIC] + max(gained[ELASTIC], 0.0), 0.0)
    return bool((np.diff(drift[-1 - span :]) > 0).all() and gained[GRAVITY] > absorbed)


def has_settled(drifts: FloatArray, window: int) -> bool:
    """Whether free vibration is no longer taking any storey further out.

    `drifts` has a column a storey. Each must have turned back within the last window, or be still.
    """
    last, before = drifts[-window:], drifts[-2 * window : -window]
    if not len(before):
        return False
    size = np.abs(last).max()
    change = np.diff(last, axis=0)
    turned = (change.max(axis=0) > 0) & (change.min(axis=0) < 0)
    still = np.ptp(last, axis=0) <= 1e-3 * size
    return bool((turned | still).all() and size <= 1.01 * np.abs(before).max())
