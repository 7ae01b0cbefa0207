"""The rules of collapse, of a fall and of rest, for every engine."""

import numpy as np

from sidesway.outcome import Outcome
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
_FALLING_DRIFT = 0.10
_WORST_RESIDUAL = 0.25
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
