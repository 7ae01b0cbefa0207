"""IMKBilin, IMKPeakOriented and IMKPinching: one backbone and one law of cyclic deterioration.

Ibarra, Medina and Krawinkler (2005), Earthquake Engineering and Structural Dynamics 34, 1489-1511,
with the backbone and reference energy of Lignos and Krawinkler (2011), Journal of Structural
Engineering 137, 1291-1302. Where the papers leave a choice, or OpenSees departs from them, the
rules do as OpenSees does.

Whenever the spring turns round or its force passes zero, the rule lays out the path ahead.
`ahead` is the memory of the side that it moves towards, and `behind` that of the other.
"""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import Unsupported, numbers, require_positive
from sidesway.engines.compiled.materials.path import FAR, PATH, add, locate
from sidesway.engines.compiled.materials.state import COMMON, Branch, branch, inner, record

_BILINEAR, _PEAK_ORIENTED, _PINCHING = range(3)
_STRENGTH, _POST_CAPPING, _RELOADING, _UNLOADING = range(4)  # the modes of deterioration

_SIDE = record(
    ("first_strength", "f8"),
    ("first_softening", "f8"),
    ("residual", "f8"),  # a force
    ("ultimate", "f8"),
    ("rate", "f8"),  # D, the share of each deterioration that this side takes
    ("strength", "f8"),
    ("hardening", "f8"),  # a stiffness
    ("softening", "f8"),  # a stiffness, positive
    ("cap_x", "f8"),
    ("cap_y", "f8"),
    ("zero_x", "f8"),  # where the last excursion to this side began
    ("peak_x", "f8"),  # the farthest reached
    ("turn_x", "f8"),  # where loading last turned into unloading
    ("turn_y", "f8"),
    ("lost", "?"),
)
STATE = record(
    *COMMON,
    *PATH,
    ("positive", _SIDE),
    ("negative", _SIDE),
    ("reloading", "i8"),
    ("reference", "f8", 4),  # by mode, the energy that the spring can dissipate
    ("exponent", "f8", 4),
    ("pinch_force", "f8"),
    ("pinch_deformation", "f8"),
    ("unloading", "f8"),  # a stiffness
    ("dissipated", "f8"),
    ("spent", "f8"),  # dissipated before this excursion
    ("sign", "f8"),  # of the motion along the path
    ("elastic_from", "f8"),  # how far back the unloading line is known to hold
    ("yielded", "?"),
    ("worn", "?"),  # it has been down to its residual strength
)


def read_bilinear(spring: Any, given: Sequence[Any]) -> None:
    """`Ke`, two backbones, `ΛS ΛC ΛK cS cC cK D+ D-`"""
    values = numbers(given, (21,))
    values[7:11] = map(abs, values[7:11])
    s, c, k, c_s, c_c, c_k = values[13:19]
    _read(spring, _BILINEAR, [*values[:13], s, c, math.inf, k, c_s, c_c, 1.0, c_k, *values[19:]])


def read_peak_oriented(spring: Any, given: Sequence[Any]) -> None:
    """`Ke`, two backbones, `ΛS ΛC ΛA ΛK cS cC cA cK D+ D-`"""
    _read(spring, _PEAK_ORIENTED, numbers(given, (23,)))


def read_pinching(spring: Any, given: Sequence[Any]) -> None:
    """As IMKPeakOriented, then `κF κD`"""
    *values, spring["pinch_force"], spring["pinch_deformation"] = numbers(given, (25,))
    _read(spring, _PINCHING, values)


def _read(spring: Any, reloading: int, values: list[float]) -> None:
    stiffness, strength = values[0], values[4]
    require_positive(Ke=stiffness)
    _read_side(spring["positive"], stiffness, *values[1:7], values[21])
    _read_side(spring["negative"], stiffness, *values[7:13], values[22])
    spring["reloading"], spring["stiffness"], spring["unloading"] = reloading, stiffness, stiffness
    spring["reference"] = [capacity * strength for capacity in values[13:17]]
    spring["exponent"] = values[17:21]
    spring["far"], spring["elastic_until"] = FAR * strength / stiffness, math.inf


def _read_side(side: Any, stiffness: float, *values: float) -> None:
    plastic, post_capping, ultimate, strength, cap_ratio, residual_ratio, rate = values
    require_positive(Up=plastic, Upc=post_capping, Uu=ultimate, Fy=strength, FmaxFy=cap_ratio)
    cap_y = cap_ratio * strength
    if not 0 <= residual_ratio <= min(1, cap_ratio):
        raise Unsupported("a residual strength below zero, or above Fy or Fmax, is not implemented")
    if (cap_y - strength) / plastic >= stiffness:
        raise Unsupported("a hardening branch that is steeper than Ke is not implemented")
    side["strength"] = side["first_strength"] = side["turn_y"] = strength
    side["softening"] = side["first_softening"] = cap_y / post_capping
    side["peak_x"] = side["turn_x"] = strength / stiffness
    side["hardening"] = (cap_y - strength) / plastic
    side["cap_x"], side["cap_y"] = strength / stiffness + plastic, cap_y
    side["residual"], side["ultimate"], side["rate"] = residual_ratio * strength, ultimate, rate


@inner
def step(spring: Any, strain: float) -> Branch:
    sign = 1.0 if strain > spring.strain else -1.0
    ahead, behind = spring.positive, spring.negative
    if sign < 0:
        ahead, behind = behind, ahead
    start, x = sign * spring.strain, sign * strain
    if sign != spring.sign:
        was_elastic = spring.sign != 0 and -start <= spring.elastic_until
        spring.elastic_from = -min(spring.elastic_until, spring.x[1]) if was_elastic else start
        spring.sign = sign
        turn(spring, ahead, behind, start, sign * spring.stress, spring.work)
    end = spring.x[spring.vertices - 1]
    if x >= end and end < spring.far:
        spring.dissipated = spring.work  # OpenSees counts to the last step before zero force
        spring.elastic_from = end
        cross(spring, ahead, behind, end)
    y, slope, end = locate(spring, x)
    return branch(sign, y, slope, spring.elastic_from if x <= spring.elastic_until else x, end)


@inner
def turn(spring: Any, ahead: Any, behind: Any, x: float, y: float, work: float) -> None:
    """Lay out the path after a reversal at (x, y), with `work` done on the spring so far."""
    if -x > spring.elastic_until:
        _leave_loading(spring, behind, ahead, -x, -y, work)
    spring.dissipated = work - y * y / (2 * spring.unloading)
    if y == 0 and spring.yielded:
        cross(spring, ahead, behind, x)
    else:
        _lay_out(spring, ahead, behind, x, y)


@inner
def cross(spring: Any, ahead: Any, behind: Any, x: float) -> None:
    """Lay out the excursion that begins where the force passes zero."""
    ahead.zero_x = x
    energy = max(spring.dissipated - spring.spent, 0.0)
    spring.spent = spring.dissipated
    strength = _beta(spring, _STRENGTH, energy)
    post_capping = _beta(spring, _POST_CAPPING, energy)
    reloading = _beta(spring, _RELOADING, energy)
    _deteriorate(spring, ahead, strength * ahead.rate, post_capping * ahead.rate)
    ahead.peak_x *= 1 + reloading * ahead.rate
    if spring.reloading == _BILINEAR:
        _lift_hardening(spring, ahead)
    elif _backbone(ahead, ahead.peak_x) <= 0:
        ahead.lost = behind.lost = True
    if max(strength, post_capping, reloading) >= 1:
        ahead.lost = behind.lost = True
    _lay_out(spring, ahead, behind, x, 0.0)


@inner
def _backbone(side: Any, x: float) -> float:
    slope = side.hardening if x < side.cap_x else -side.softening
    return max(side.cap_y + slope * (x - side.cap_x), side.residual)


@inner
def _residual_x(side: Any) -> float:
    """Where the falling branch ends."""
    if side.cap_y <= side.residual:
        return side.cap_x
    return side.cap_x + (side.cap_y - side.residual) / side.softening


@inner
def _beta(spring: Any, mode: int, energy: float) -> float:
    """The excursion's energy over what is left of the reference energy, to the power c."""
    beta = energy / (spring.reference[mode] - spring.dissipated)
    if spring.exponent[mode] != 1:
        beta **= spring.exponent[mode]
    # So a spring that overshoots its reference energy stops deteriorating, and Λ = 0 is "off".
    return beta if beta > 0 else 0.0


@inner
def _leave_loading(spring: Any, side: Any, other: Any, x: float, y: float, work: float) -> None:
    """Remember the end of a loading towards `side`, and soften the unloading from it."""
    bilinear = spring.reloading == _BILINEAR
    spring.yielded = True
    side.turn_x, side.turn_y = x, y
    side.peak_x = max(side.peak_x, x)
    spring.dissipated = work - y * y / (2 * spring.unloading)
    beta = _beta(spring, _UNLOADING, spring.dissipated - spring.spent)
    on_floor = x >= _residual_x(side) if side.softening > 0 else y <= side.residual
    on_backbone = bilinear or x >= side.peak_x
    broken = x >= side.ultimate or (on_backbone and on_floor and side.residual == 0)
    if beta >= 1 or (broken and not bilinear):
        side.lost = other.lost = True
        return
    side.lost |= broken
    spring.unloading *= 1 - beta
    if bilinear:
        spring.worn |= broken or on_floor
        if spring.worn:
            spring.unloading = spring.stiffness / 2


@inner
def _deteriorate(spring: Any, side: Any, strength: float, post_capping: float) -> None:
    """Shrink the hardening and falling branches towards the origin, each by its share."""
    intercept = (1 - post_capping) * (side.cap_y + side.softening * side.cap_x)
    side.strength *= 1 - strength
    side.hardening *= 1 - strength
    if spring.reloading == _BILINEAR:
        left = (side.strength - side.residual) / (side.first_strength - side.residual)
        side.softening = left * side.first_softening if left > 0 else 0.0
    at_origin = side.strength * (1 - side.hardening / spring.stiffness)
    kink = side.hardening + side.softening
    side.cap_x = (intercept - at_origin) / kink if kink > 0 else 0.0
    side.cap_y = at_origin + side.hardening * side.cap_x


@inner
def _lift_hardening(spring: Any, side: Any) -> None:
    """Keep the branch that a bilinear spring reloads to above its residual strength."""
    if side.cap_y < side.residual:
        side.strength = side.cap_y = side.residual
        side.hardening = side.softening = side.cap_x = 0.0
        return
    reach = side.cap_x - side.zero_x - side.residual / spring.unloading
    if reach > 0:
        side.hardening = min(side.hardening, (side.cap_y - side.residual) / reach)


@inner
def _lay_out(spring: Any, ahead: Any, behind: Any, x: float, y: float) -> None:
    spring.vertices = 0
    spring.elastic_until = math.inf
    if ahead.lost and behind.lost:
        add(spring, x, 0.0)
        add(spring, spring.far, 0.0)
        return
    add(spring, x, y)
    if y < 0 and spring.yielded:
        add(spring, x - y / spring.unloading, 0.0)
    elif ahead.lost or behind.lost:
        force = 0.0 if ahead.lost else ahead.residual
        spring.elastic_until = x + (force - y) / spring.unloading
        add(spring, spring.elastic_until, force)
        add(spring, spring.far, force)
    elif spring.yielded and spring.reloading != _BILINEAR:
        _aim_at_peak(spring, ahead, x, y)
        _follow_backbone(spring, ahead)
    else:
        spring.elastic_until = _follow_backbone(spring, ahead)
    _fracture(spring, ahead.ultimate)


@inner
def _aim_at_peak(spring: Any, side: Any, x: float, y: float) -> None:
    """Reload towards the farthest point reached, by way of the pinch and the last turn."""
    peak_x, peak_y = side.peak_x, _backbone(side, side.peak_x)
    resumed = y > 0
    if resumed:  # back up the unloading line
        x, y = side.turn_x, side.turn_y
    else:
        x = side.zero_x
    add(spring, x, y)
    spring.elastic_until = x
    if peak_x <= x:
        return

    if spring.reloading == _PINCHING:
        pinch_x = (1 - spring.pinch_deformation) * (peak_x - peak_y / spring.unloading)
        pinch_y = spring.pinch_force * peak_y * (pinch_x - side.zero_x) / (peak_x - side.zero_x)
        if pinch_x > x and (pinch_y > y or not resumed):
            x, y = pinch_x, pinch_y
            add(spring, x, y)
    if x < side.turn_x and y < side.turn_y < peak_y:
        steeper = (side.turn_y - y) * (peak_x - x) > (peak_y - y) * (side.turn_x - x)
        if steeper:
            add(spring, side.turn_x, side.turn_y)
    add(spring, peak_x, peak_y)


@inner
def _follow_backbone(spring: Any, side: Any) -> float:
    """Load elastically from the path's end to the backbone and follow it. Gives where they meet."""
    x, y = spring.x[spring.vertices - 1], spring.y[spring.vertices - 1]
    gap = _backbone(side, x) - y
    meeting = x if gap <= 0 else math.inf
    leaves_floor = side.cap_x
    if side.hardening != 0:
        leaves_floor -= max((side.cap_y - side.residual) / side.hardening, 0.0)
    for corner in (leaves_floor, side.cap_x, _residual_x(side), spring.far):
        if not x < corner <= spring.far:
            continue
        force = _backbone(side, corner)
        if meeting == math.inf:
            y += spring.unloading * (corner - x)
            if y >= force:
                meeting = x + (corner - x) * gap / (gap + y - force)
                add(spring, meeting, _backbone(side, meeting))
            gap = force - y
        if meeting < math.inf:
            add(spring, corner, force)
        x = corner
    if meeting == math.inf:
        add(spring, x, y)
    return meeting


@inner
def _fracture(spring: Any, end: float) -> None:
    """Drop the path to zero force at the ultimate deformation."""
    x, y = spring.x, spring.y
    for i in range(1, spring.vertices):
        if x[i - 1] < end <= x[i]:
            spring.vertices = i
            add(spring, end, y[i - 1] + (y[i] - y[i - 1]) * (end - x[i - 1]) / (x[i] - x[i - 1]))
            add(spring, end, 0.0)
            add(spring, spring.far, 0.0)
            return
