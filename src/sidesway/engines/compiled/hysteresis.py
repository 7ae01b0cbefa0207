"""The hysteresis rules, compiled: Ibarra, Medina and Krawinkler (2005), Takeda, and bilinear.

Every rule is piecewise linear. So whenever the spring turns round or its force passes zero, the
rule lays out the polyline that it will follow if it keeps going, and the integrator walks along
that. Coordinates (x, y) are deformation and force, mirrored so that the motion is towards +x;
`ahead` is the memory of the side it moves towards, and `behind` that of the other.

Where the papers leave a choice, or OpenSees departs from them, the rules do as OpenSees does.
"""

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

from sidesway.errors import InputError
from sidesway.models.spring import Spring

BILINEAR, TAKEDA, IMK_BILINEAR, IMK_PEAK_ORIENTED, IMK_PINCHING = range(5)
_RULES = {
    "bilinear": BILINEAR,
    "takeda": TAKEDA,
    "imk-bilinear": IMK_BILINEAR,
    "imk-peak-oriented": IMK_PEAK_ORIENTED,
    "imk-pinching": IMK_PINCHING,
}

_FAR = 1e12  # a ductility that only a runaway reaches
_VERTICES = 12  # the start, 4 to reload, 5 to join and follow the backbone, 2 to fracture

_CONSTANTS = np.dtype(
    [
        ("rule", "i8"),
        ("stiffness", "f8"),
        ("strength", "f8"),
        ("hardening", "f8"),  # a stiffness
        ("softening", "f8"),  # a stiffness, positive
        ("cap_x", "f8"),
        ("cap_y", "f8"),
        ("residual", "f8"),  # a force
        ("ultimate", "f8"),
        ("far", "f8"),  # a path ends here, unless it ends sooner at zero force
        ("reference", "f8"),  # the energy that the spring can dissipate
        ("pinch_force", "f8"),
        ("pinch_deformation", "f8"),
        ("exponent", "f8"),  # of Takeda's unloading stiffness
    ]
)
_SIDE = np.dtype(
    [
        ("strength", "f8"),
        ("hardening", "f8"),
        ("softening", "f8"),
        ("cap_x", "f8"),
        ("cap_y", "f8"),
        ("unloading", "f8"),  # a stiffness
        ("zero_x", "f8"),  # where the last excursion to this side began
        ("peak_x", "f8"),  # the farthest reached
        ("turn_x", "f8"),  # where loading last turned into unloading
        ("turn_y", "f8"),
        ("lost", "?"),
    ],
    align=True,
)
_STATE = np.dtype(
    [
        *_CONSTANTS.descr,
        ("positive", _SIDE),
        ("negative", _SIDE),
        ("x", "f8", _VERTICES),  # the path ahead
        ("y", "f8", _VERTICES),
        ("vertices", "i8"),
        ("elastic_until", "f8"),  # the x at which that path leaves the unloading line
        ("dissipated", "f8"),  # if the spring were unloaded from its last turn
        ("spent", "f8"),  # dissipated before this excursion
        ("yielded", "?"),
        ("worn", "?"),  # it has been down to its residual strength
        # Numba's cache watches only the caller's file, but also the types of its arguments.
        (f"source_{zlib.crc32(Path(__file__).read_bytes())}", "?"),
    ],
    align=True,
)

# Only the entry points are called from Python; without wrappers the rest compiles faster.
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
inner = njit(error_model="numpy", **_NO_WRAPPERS)


def pack(spring: Spring) -> Callable[[], np.ndarray]:
    """A maker of the spring as the compiled code takes it. It holds state: a run needs its own."""
    rule, k = _RULES[spring.hysteresis], spring.stiffness
    residual = spring.residual * spring.strength
    if rule != BILINEAR and spring.cap_strength <= residual:
        raise InputError(
            f"With hardening = {spring.hardening:g} the backbone falls to its residual strength "
            "before its cap. Raise hardening, or lower ductility."
        )
    state = np.zeros(1, _STATE)
    state.getfield(_CONSTANTS)[0] = (
        rule,
        k,
        spring.strength,
        spring.hardening * k,
        0.0 if rule == BILINEAR else spring.cap_strength / spring.post_capping,
        spring.yield_deformation + spring.plastic,
        spring.cap_strength,
        -math.inf if rule == BILINEAR else residual,
        spring.ultimate if rule >= IMK_BILINEAR else math.inf,
        _FAR * spring.yield_deformation,
        spring.deterioration * spring.strength,  # type: ignore[operator]
        *spring.pinching,
        spring.unloading,
    )
    image = state.tobytes()  # numpy copies a structured array field by field, which is slow
    return lambda: np.frombuffer(bytearray(image), _STATE)


@inner
def begin(spring: Any, ahead: Any, behind: Any) -> None:
    """Make the spring new, and lay out its first loading."""
    spring.dissipated = spring.spent = 0.0
    spring.yielded = spring.worn = False
    for side in (ahead, behind):
        side.strength = side.turn_y = spring.strength
        side.peak_x = side.turn_x = spring.strength / spring.stiffness
        side.hardening, side.softening = spring.hardening, spring.softening
        side.cap_x, side.cap_y = spring.cap_x, spring.cap_y
        side.unloading, side.zero_x, side.lost = spring.stiffness, 0.0, False
    _lay_out(spring, ahead, behind, 0.0, 0.0)


@inner
def turn(spring: Any, ahead: Any, behind: Any, x: float, y: float, work: float) -> None:
    """Lay out the path after a reversal at (x, y), with `work` done on the spring so far."""
    if spring.rule != BILINEAR:
        if -x > spring.elastic_until:
            _leave_loading(spring, behind, ahead, -x, -y, work)
        spring.dissipated = work - y * y / (2 * behind.unloading)
    if y == 0 and spring.yielded:
        cross(spring, ahead, behind, x)
    else:
        _lay_out(spring, ahead, behind, x, y)


@inner
def cross(spring: Any, ahead: Any, behind: Any, x: float) -> None:
    """Lay out the excursion that begins where the force passes zero."""
    ahead.zero_x = x
    if spring.rule == TAKEDA and _backbone(spring, behind, behind.peak_x) <= 0:
        ahead.zero_x = max(x, -_residual_x(spring, behind))  # slack, back to where strength ran out
    if spring.rule >= IMK_BILINEAR:
        beta = _beta(spring)
        spring.spent = spring.dissipated
        _deteriorate(spring, ahead, beta)
        if spring.rule == IMK_BILINEAR:
            _lift_hardening(spring, ahead)
        elif _backbone(spring, ahead, ahead.peak_x) <= 0:
            ahead.lost = behind.lost = True
        if beta >= 1:
            ahead.lost = behind.lost = True
    _lay_out(spring, ahead, behind, x, 0.0)


@inner
def _backbone(spring: Any, side: Any, x: float) -> float:
    slope = side.hardening if x < side.cap_x or spring.rule == BILINEAR else -side.softening
    return max(side.cap_y + slope * (x - side.cap_x), spring.residual)


@inner
def _residual_x(spring: Any, side: Any) -> float:
    """Where the falling branch ends."""
    if side.cap_y <= spring.residual:
        return side.cap_x
    return side.cap_x + (side.cap_y - spring.residual) / side.softening


@inner
def _beta(spring: Any) -> float:
    """The excursion's energy over what is left of the reference energy."""
    left = spring.reference - spring.dissipated
    # OpenSees stops deteriorating a spring that overshoots its reference energy.
    return max(spring.dissipated - spring.spent, 0.0) / left if left > 0 else 0.0


@inner
def _leave_loading(spring: Any, side: Any, other: Any, x: float, y: float, work: float) -> None:
    """Remember the end of a loading towards `side`, and soften the unloading from it."""
    spring.yielded = True
    side.turn_x, side.turn_y = x, y
    side.peak_x = max(side.peak_x, x)
    if spring.rule == TAKEDA:
        ductility = side.peak_x * spring.stiffness / spring.strength
        side.unloading = spring.stiffness * ductility**-spring.exponent
        return

    spring.dissipated = work - y * y / (2 * side.unloading)
    beta = _beta(spring)
    on_floor = x >= _residual_x(spring, side) if side.softening > 0 else y <= spring.residual
    on_backbone = spring.rule == IMK_BILINEAR or x >= side.peak_x
    broken = x >= spring.ultimate or (on_backbone and on_floor and spring.residual == 0)
    if beta >= 1 or (broken and spring.rule != IMK_BILINEAR):
        side.lost = other.lost = True
        return
    side.lost |= broken
    side.unloading *= 1 - beta
    if spring.rule == IMK_BILINEAR:
        spring.worn |= broken or on_floor
        if spring.worn:
            side.unloading = spring.stiffness / 2
    other.unloading = side.unloading


@inner
def _deteriorate(spring: Any, side: Any, beta: float) -> None:
    """Shrink the hardening and falling branches towards the origin, and move the peak out."""
    intercept = (1 - beta) * (side.cap_y + side.softening * side.cap_x)
    side.strength *= 1 - beta
    side.hardening *= 1 - beta
    side.peak_x *= 1 + beta
    if spring.rule == IMK_BILINEAR:
        left = max(side.strength - spring.residual, 0.0) / (spring.strength - spring.residual)
        side.softening = left * spring.softening
    at_origin = side.strength * (1 - side.hardening / spring.stiffness)
    kink = side.hardening + side.softening
    side.cap_x = (intercept - at_origin) / kink if kink > 0 else 0.0
    side.cap_y = at_origin + side.hardening * side.cap_x


@inner
def _lift_hardening(spring: Any, side: Any) -> None:
    """Keep the branch that an IMK bilinear spring reloads to above its residual strength."""
    if side.cap_y < spring.residual:
        side.strength = side.cap_y = spring.residual
        side.hardening = side.softening = side.cap_x = 0.0
        return
    reach = side.cap_x - side.zero_x - spring.residual / side.unloading
    if reach > 0:
        side.hardening = min(side.hardening, (side.cap_y - spring.residual) / reach)


@inner
def _lay_out(spring: Any, ahead: Any, behind: Any, x: float, y: float) -> None:
    spring.vertices = 0
    spring.elastic_until = math.inf
    if ahead.lost and behind.lost:
        _add(spring, x, 0.0)
        _add(spring, spring.far, 0.0)
        return
    _add(spring, x, y)
    if y < 0 and spring.yielded:
        _add(spring, x - y / behind.unloading, 0.0)
    elif ahead.lost or behind.lost:
        force = 0.0 if ahead.lost else spring.residual
        spring.elastic_until = x + (force - y) / ahead.unloading
        _add(spring, spring.elastic_until, force)
        _add(spring, spring.far, force)
    elif spring.yielded and spring.rule != IMK_BILINEAR:
        _aim_at_peak(spring, ahead, x, y)
        _follow_backbone(spring, ahead)
    else:
        spring.elastic_until = _follow_backbone(spring, ahead)
    _fracture(spring)


@inner
def _add(spring: Any, x: float, y: float) -> None:
    spring.x[spring.vertices], spring.y[spring.vertices] = x, y
    spring.vertices += 1


@inner
def _aim_at_peak(spring: Any, side: Any, x: float, y: float) -> None:
    """Reload towards the farthest point reached, by way of the pinch and the last turn."""
    peak_x, peak_y = side.peak_x, _backbone(spring, side, side.peak_x)
    resumed = y > 0
    if resumed:  # back up the unloading line
        x, y = side.turn_x, side.turn_y
    else:
        x = side.zero_x
    _add(spring, x, y)
    spring.elastic_until = x
    if peak_x <= x:
        return

    if spring.rule == IMK_PINCHING:
        pinch_x = (1 - spring.pinch_deformation) * (peak_x - peak_y / side.unloading)
        pinch_y = spring.pinch_force * peak_y * (pinch_x - side.zero_x) / (peak_x - side.zero_x)
        if pinch_x > x and (pinch_y > y or not resumed):
            x, y = pinch_x, pinch_y
            _add(spring, x, y)
    if spring.rule != TAKEDA and x < side.turn_x and y < side.turn_y < peak_y:
        steeper = (side.turn_y - y) * (peak_x - x) > (peak_y - y) * (side.turn_x - x)
        if steeper:
            _add(spring, side.turn_x, side.turn_y)
    _add(spring, peak_x, peak_y)


@inner
def _follow_backbone(spring: Any, side: Any) -> float:
    """Load elastically from the path's end to the backbone and follow it. Gives where they meet."""
    x, y = spring.x[spring.vertices - 1], spring.y[spring.vertices - 1]
    gap = _backbone(spring, side, x) - y
    meeting = x if gap <= 0 else math.inf
    leaves_floor = side.cap_x
    if side.hardening != 0:
        leaves_floor -= max((side.cap_y - spring.residual) / side.hardening, 0.0)
    for corner in (leaves_floor, side.cap_x, _residual_x(spring, side), spring.far):
        if not x < corner <= spring.far:
            continue
        force = _backbone(spring, side, corner)
        if meeting == math.inf:
            y += side.unloading * (corner - x)
            if y >= force:
                meeting = x + (corner - x) * gap / (gap + y - force)
                _add(spring, meeting, _backbone(spring, side, meeting))
            gap = force - y
        if meeting < math.inf:
            _add(spring, corner, force)
        x = corner
    if meeting == math.inf:
        _add(spring, x, y)
    return meeting


@inner
def _fracture(spring: Any) -> None:
    """Drop the path to zero force at the ultimate deformation."""
    x, y, end = spring.x, spring.y, spring.ultimate
    for i in range(1, spring.vertices):
        if x[i - 1] < end <= x[i]:
            spring.vertices = i
            _add(spring, end, y[i - 1] + (y[i] - y[i - 1]) * (end - x[i - 1]) / (x[i] - x[i - 1]))
            _add(spring, end, 0.0)
            _add(spring, spring.far, 0.0)
            return
