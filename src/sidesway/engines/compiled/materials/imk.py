"""IMKBilin, IMKPeakOriented and IMKPinching: one backbone and one law of cyclic deterioration.

Ibarra, Medina and Krawinkler (2005), Earthquake Engineering and Structural Dynamics 34, 1489-1511,
with the backbone and reference energy of Lignos and Krawinkler (2011), Journal of Structural
Engineering 137, 1291-1302.

An excursion lasts from one zero of force to the next. Coordinates are mirrored by its side, so
that the force is positive.
"""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import Unsupported, numbers, require_positive
from sidesway.engines.compiled.materials.state import (
    COMMON,
    Branch,
    Line,
    branch,
    indices,
    inner,
    lower,
    record,
)

_BILINEAR, _PEAK_ORIENTED, _PINCHING = range(3)
_STRENGTH, _POST_CAPPING, _RELOADING, _UNLOADING = indices(4)  # the modes of deterioration

_SIDE = record(
    ("first_strength", "f8"),
    ("first_softening", "f8"),
    ("residual", "f8"),  # a force
    ("ultimate", "f8"),  # the last deformation before fracture
    ("rate", "f8"),  # D, the share of each deterioration that this side takes
    ("strength", "f8"),
    ("hardening", "f8"),  # a stiffness
    ("softening", "f8"),  # a stiffness, positive
    ("cap_x", "f8"),
    ("cap_y", "f8"),
    ("peak_x", "f8"),  # the farthest reached
    ("peak_y", "f8"),
    ("turn_x", "f8"),  # where loading last turned into unloading
    ("turn_y", "f8"),
    ("lost", "?"),
)
STATE = record(
    *COMMON,
    ("positive", _SIDE),
    ("negative", _SIDE),
    ("reloading", "i8"),
    ("reference", "f8", 4),  # by mode, the energy that the spring can dissipate
    ("exponent", "f8", 4),
    ("pinch_force", "f8"),
    ("pinch_deformation", "f8"),
    ("unloading", "f8"),  # a stiffness
    ("spent", "f8"),  # dissipated before this excursion
    ("sign", "f8"),  # of this excursion; 0 until it yields
    ("pinch_x", "f8"),
    ("pinch_y", "f8"),
    ("x", "f8", 4),  # the way to the peak: from its start, by the pinch and the last turn
    ("y", "f8", 4),
    ("points", "i8"),
    ("loading", "?"),  # it is not on an unloading line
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


def _read_side(side: Any, stiffness: float, *values: float) -> None:
    plastic, post_capping, ultimate, strength, cap_ratio, residual_ratio, rate = values
    require_positive(Up=plastic, Upc=post_capping, Uu=ultimate, Fy=strength, FmaxFy=cap_ratio)
    cap_y = cap_ratio * strength
    if not 0 <= residual_ratio <= min(1, cap_ratio):
        raise Unsupported("a residual strength below zero, or above Fy or Fmax, is not implemented")
    if (cap_y - strength) / plastic >= stiffness:
        raise Unsupported("a hardening branch that is steeper than Ke is not implemented")
    if ultimate <= strength / stiffness:
        raise Unsupported("a fracture before yield is not implemented")
    side["strength"] = side["first_strength"] = side["peak_y"] = side["turn_y"] = strength
    side["softening"] = side["first_softening"] = cap_y / post_capping
    side["peak_x"] = side["turn_x"] = strength / stiffness
    side["hardening"] = (cap_y - strength) / plastic
    side["cap_x"], side["cap_y"] = strength / stiffness + plastic, cap_y
    side["residual"], side["rate"] = residual_ratio * strength, rate
    side["ultimate"] = math.nextafter(ultimate, 0.0)


@inner
def step(spring: Any, strain: float) -> Branch:
    motion = 1.0 if strain > spring.strain else -1.0
    if spring.sign == 0:
        low, high = -spring.negative.peak_x, spring.positive.peak_x
        if low <= strain <= high:
            return spring.stiffness * strain, spring.stiffness, low, high
        spring.sign, spring.loading = motion, True
    ahead, behind = spring.positive, spring.negative
    if spring.sign < 0:
        ahead, behind = behind, ahead
    if ahead.lost and behind.lost:
        return 0.0, 0.0, -math.inf, math.inf

    if spring.loading and motion != spring.sign:
        _turn(spring, ahead, behind)
    elastic = spring.stress + spring.unloading * (strain - spring.strain)
    fractured = motion * strain > (ahead.ultimate if motion == spring.sign else behind.ultimate)
    if motion != spring.sign and (motion * elastic >= 0 or fractured):
        spring.sign, ahead, behind = motion, behind, ahead
        _begin_excursion(spring, ahead, behind)

    x, y = spring.sign * strain, spring.sign * elastic
    if spring.reloading == _BILINEAR:
        line = _reload_elastically(spring, ahead, behind, x, y, motion == spring.sign)
    else:
        line = _reload_to_peak(spring, ahead, behind, x, y)
    if fractured:
        ahead.lost = spring.loading = spring.worn = True
        behind.lost |= spring.reloading != _BILINEAR
    if ahead.lost and behind.lost:
        return 0.0, 0.0, -math.inf, math.inf
    if fractured:
        return branch(spring.sign, (0.0, 0.0, math.inf), x)
    y, slope, end = line
    back = x if spring.loading else x - y / slope
    # Beyond the other side's fracture, the force vanishes as soon as the spring moves that way.
    back = max(back, min(x, -behind.ultimate))
    return branch(spring.sign, (y, slope, min(end, ahead.ultimate)), back)


@inner
def _beta(spring: Any, mode: int, energy: float, dissipated: float) -> float:
    """The excursion's energy over what is left of the reference energy, to the power c."""
    beta = energy / (spring.reference[mode] - dissipated)
    if spring.exponent[mode] != 1:
        beta **= spring.exponent[mode]
    # So a spring that overshoots its reference energy stops deteriorating, and Λ = 0 is "off".
    return beta if beta > 0 else 0.0


@inner
def _turn(spring: Any, ahead: Any, behind: Any) -> None:
    """Remember the end of a loading, and soften the unloading from it."""
    x, y = spring.sign * spring.strain, spring.sign * spring.stress
    ahead.turn_x, ahead.turn_y, spring.loading = x, y, False
    if x > ahead.peak_x:
        ahead.peak_x, ahead.peak_y = x, y
    dissipated = spring.work - y * y / (2 * spring.unloading)
    beta = _beta(spring, _UNLOADING, dissipated - spring.spent, dissipated)
    if beta >= 1:
        ahead.lost = behind.lost = True
    elif spring.worn:
        spring.unloading = spring.stiffness / 2
    else:
        spring.unloading *= 1 - beta


@inner
def _begin_excursion(spring: Any, ahead: Any, behind: Any) -> None:
    """Deteriorate the side that the force is about to pass to, and choose the way there."""
    zero = spring.sign * (spring.strain - spring.stress / spring.unloading)
    # OpenSees counts the energy to the last step before zero force.
    energy, spring.spent = max(spring.work - spring.spent, 0.0), spring.work
    strength = _beta(spring, _STRENGTH, energy, spring.work)
    post_capping = _beta(spring, _POST_CAPPING, energy, spring.work)
    reloading = _beta(spring, _RELOADING, energy, spring.work)
    if max(strength, post_capping, reloading) >= 1:
        ahead.lost = behind.lost = True
    _deteriorate(spring, ahead, strength * ahead.rate, post_capping * ahead.rate)
    if spring.reloading == _BILINEAR:
        _lift_hardening(ahead, zero + ahead.residual / spring.unloading)
        return

    ahead.peak_x *= 1 + reloading * ahead.rate
    ahead.peak_y = max(_backbone(ahead, ahead.peak_x)[0], ahead.residual)
    if ahead.peak_y == 0:
        ahead.lost = behind.lost = True
    if spring.reloading == _PINCHING:
        plastic = ahead.peak_x - ahead.peak_y / spring.unloading
        spring.pinch_x = (1 - spring.pinch_deformation) * plastic
        share = (spring.pinch_x - zero) / (ahead.peak_x - zero)
        spring.pinch_y = spring.pinch_force * ahead.peak_y * share
    _aim(spring, ahead, zero, 0.0, spring.reloading == _PINCHING and zero < spring.pinch_x)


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
def _lift_hardening(side: Any, residual_x: float) -> None:
    """Keep the branch that reloading meets above the residual strength, reached at `residual_x`."""
    if side.cap_y < side.residual:
        side.strength = side.cap_y = side.residual
        side.hardening = side.softening = side.cap_x = 0.0
    elif side.cap_x > residual_x:
        steepest = (side.cap_y - side.residual) / (side.cap_x - residual_x)
        side.hardening = min(side.hardening, steepest)


@inner
def _backbone(side: Any, x: float) -> Line:
    if x <= side.cap_x:
        return side.cap_y + side.hardening * (x - side.cap_x), side.hardening, side.cap_x
    y = side.cap_y - side.softening * (x - side.cap_x)
    if y <= side.residual:
        return side.residual, 0.0, math.inf
    return y, -side.softening, x + (y - side.residual) / side.softening


@inner
def _reload_elastically(
    spring: Any, ahead: Any, behind: Any, x: float, elastic: float, outwards: bool
) -> Line:
    """The bilinear rule: along the unloading stiffness until it meets the backbone."""
    y, slope, end = _backbone(ahead, x)
    level = y <= ahead.residual
    spring.worn |= level and x > ahead.cap_x and ahead.softening > 0
    if ahead.lost or behind.lost:
        y, slope, end = 0.0 if ahead.lost else ahead.residual, 0.0, math.inf
    elif y < ahead.residual:
        y, slope, end = ahead.residual, 0.0, x + (ahead.residual - y) / slope if slope > 0 else end
    if elastic >= y:
        if not outwards:
            return elastic, spring.unloading, x
        spring.loading = True
        spring.worn |= level and ahead.softening == 0
        ahead.lost |= y <= 0
        spring.worn |= ahead.lost
    return lower(elastic, spring.unloading, (y, slope, end), x)


@inner
def _reload_to_peak(spring: Any, ahead: Any, behind: Any, x: float, elastic: float) -> Line:
    """The peak-oriented and pinching rules."""
    if not spring.loading:
        from_x, from_y = ahead.turn_x, ahead.turn_y
        if x <= from_x:
            return elastic, spring.unloading, from_x
        run, rise = spring.pinch_x - from_x, spring.pinch_y - from_y
        below = rise * (ahead.peak_x - from_x) < run * (ahead.peak_y - from_y)
        between = from_x < spring.pinch_x < ahead.peak_x and from_y < spring.pinch_y < ahead.peak_y
        _aim(spring, ahead, from_x, from_y, spring.reloading == _PINCHING and between and below)
    for i in range(1, spring.points):
        if x <= spring.x[i]:
            slope = (spring.y[i] - spring.y[i - 1]) / (spring.x[i] - spring.x[i - 1])
            return spring.y[i] + slope * (x - spring.x[i]), slope, spring.x[i]
    line = _backbone(ahead, x)
    if x > ahead.cap_x and line[0] <= 0:
        ahead.lost = behind.lost = True
    return line


@inner
def _aim(spring: Any, side: Any, x: float, y: float, pinched: bool) -> None:
    """Reload from (x, y) to the peak, and by way of the last turn if that is steeper."""
    spring.x[0], spring.y[0], spring.loading, i = x, y, True, 1
    if pinched:
        x, y = spring.pinch_x, spring.pinch_y
        spring.x[i], spring.y[i], i = x, y, i + 1
    steeper = (side.turn_y - y) / (side.turn_x - x) > (side.peak_y - y) / (side.peak_x - x)
    if x < side.turn_x and y < side.turn_y < side.peak_y and steeper:
        spring.x[i], spring.y[i], i = side.turn_x, side.turn_y, i + 1
    spring.x[i], spring.y[i], spring.points = side.peak_x, side.peak_y, i + 1
