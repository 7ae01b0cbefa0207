"""The rules of collapse, of a fall and of rest, for every engine."""

from collections.abc import Sequence

import numpy as np

from sidesway.outcome import Outcome
from sidesway.runs.demands import Demand, sizes
from sidesway.runs.probes import Limit, probes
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
MOSTLY = 0.5  # the share of rescued steps beyond which a run is in doubt
_FALLING_DRIFT = 0.10
_WORST_RESIDUAL = 0.25
_NO_STRENGTH = 0.02  # of the largest shear that a storey has carried
_LOADED = 0.2  # of the same
_FREE_TRAVEL, _NEAR_PEAK = 0.10, 0.8  # of the drift that it had reached
# The same two, for a storey that takes force again. A leaning frame can creep some way on little.
_FREE = ((_NO_STRENGTH, 0.5), (_NO_STRENGTH / 10, _FREE_TRAVEL))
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
    drifts: FloatArray,
    components: FloatArray | None,
    limits: Sequence[Limit],
    demands: Sequence[Demand] = (),
) -> tuple[int, Verdict] | None:
    """The first row at which a limit is passed. `drifts` has a step, a direction and a storey."""
    passed, column = [], 0
    for limit in limits:
        places = limit.places
        if limit.quantity == "drift":
            values, noun = np.abs(drifts[:, :, np.subtract(limit.places, 1)]).max(axis=1), "storey"
        elif limit.quantity == "shear":
            assert components is not None
            each = zip(demands, sizes(demands, components[:, len(probes(limits)) :]), strict=True)
            demand, values = [pair for pair in each if pair[0].elements == places][-1]
            places, noun = tuple(reading.element for reading in demand.readings), "element"
        else:
            assert components is not None
            values, noun = np.abs(components[:, column : column + len(limit.places)]), "element"
            column += len(limit.places)
        if (rows := np.flatnonzero(values.max(axis=1, initial=0.0) >= limit.value)).size:
            place = places[int(values[rows[0]].argmax())]
            detail = f"{limit.name}: the {limit.quantity} of {noun} {place} passed {limit.value:g}"
            passed.append((int(rows[0]), Verdict(Outcome.COLLAPSED, "component_limit", detail)))
    return min(passed, key=lambda each: each[0], default=None)


def lost_storey(drifts: FloatArray, shears: FloatArray, window: int) -> tuple[int, int] | None:
    """The first row at which a storey has no lateral strength left, and that storey, from 0.

    `window` is two periods, in rows.
    """
    sizes = np.abs(shears)
    strengths, lost = sizes.max(axis=0), []
    for direction, storey in np.argwhere(strengths > _NO_STRENGTH * strengths.max()).tolist():
        drift, shear, size = (each[:, direction, storey] for each in (drifts, shears, sizes))
        strength = strengths[direction, storey]
        rows = _ran_free(drift, size, strength)
        if size[-1] < _NO_STRENGTH * strength:
            rows.append(_broke(drift, shear, window))
        lost += [(row, storey) for row in rows if row is not None]
    return min(lost, default=None)


def _ran_free(drift: FloatArray, size: FloatArray, strength: float) -> list[int | None]:
    """Where it carries next to nothing, though it moves far beyond any drift that it has known.

    It may take force again when it turns back. A slack brace or a pinched hinge carries nothing
    too, but not at a new peak. A gap closes, and P-Delta passes through zero, on the way out.
    """
    reach = np.abs(drift)
    reached = np.maximum.accumulate(reach[: reach.argmax() + 2])  # no later row sets a peak
    loaded = int((size > _LOADED * strength).argmax())  # it may begin with a gap
    found: list[int | None] = []
    for band, travel in _FREE:
        idle = loaded + (size[loaded : len(reached)] < band * strength).nonzero()[0]
        if not (reached[idle] > reached[idle - 1]).any():
            break  # and the next band is narrower
        breaks = (idle[1:] - idle[:-1] > 1).nonzero()[0]
        firsts, lasts = idle[np.append(0, breaks + 1)], idle[np.append(breaks, -1)]
        free = reached[lasts] > (1 + travel) * reached[firsts]
        free &= reached[np.minimum(lasts + 1, len(reached) - 1)] == reached[lasts]
        found += firsts[free][:1].tolist()
    return found


def _broke(drift: FloatArray, shear: FloatArray, window: int) -> int | None:
    """Where its shear goes for good near its peak drift, though it has not moved back.

    It carries nothing at the last row.
    """
    size = np.abs(shear)
    loaded, row = (
        int(np.flatnonzero(size >= at * size.max())[-1]) for at in (_LOADED, _NO_STRENGTH)
    )
    reached, outward = np.abs(drift[: row + 1]).max(), np.sign(shear[loaded]) * drift
    after = drift[row + 1 :]
    if np.abs(after).max() > reached and np.ptp(after) > _FREE_TRAVEL * reached:
        return row + 1
    held = outward[row + 1] >= max(outward[loaded], _NEAR_PEAK * reached)
    sudden = row - loaded <= window // 4  # a frame that ratchets comes to rest far out too, slowly
    return row + 1 if held and sudden and len(after) > window // 2 else None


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
