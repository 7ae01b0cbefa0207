"""Bilin: the older form of the modified Ibarra-Medina-Krawinkler rule with bilinear hysteresis.

Lignos and Krawinkler (2011), Journal of Structural Engineering 137, 1291-1302, with the stiffness
factor n of Ribeiro, Barbosa, Scott and Neves (2015), the same journal, 141, 04014112. It differs
from IMKBilin in when and by how much each mode deteriorates, and in what a fracture leaves.

Beyond the end of the falling branch, OpenSees may jump to the residual strength when the spring
turns. This rule reloads elastically to it.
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

_STRENGTH, _POST_CAPPING, _UNLOADING = indices(3)  # the modes of deterioration

_SIDE = record(
    ("first_strength", "f8"),
    ("first_softening", "f8"),
    ("residual_ratio", "f8"),
    ("ultimate", "f8"),  # the last deformation before fracture
    ("rate", "f8"),  # D, the share of each deterioration that this side takes
    ("strength", "f8"),
    ("hardening", "f8"),  # a stiffness
    ("softening", "f8"),  # a stiffness, positive
    ("intercept", "f8"),  # of the falling branch at its first slope
    ("cap_x", "f8"),
    ("cap_y", "f8"),
    ("peak_x", "f8"),
    ("turn_x", "f8"),  # the last turn at the peak
    ("knee_x", "f8"),  # where reloading is expected to leave the unloading line
    ("level", "?"),  # it has been following its residual strength
)
STATE = record(
    *COMMON,
    ("positive", _SIDE),
    ("negative", _SIDE),
    ("n", "f8"),
    ("reference", "f8", 3),  # by mode, the energy that the spring can dissipate; 0 is off
    ("exponent", "f8", 3),
    ("unloading", "f8"),  # a stiffness
    ("last_unloading", "f8"),  # at the start of this excursion
    ("kept", "f8"),  # the share of the member's unloading stiffness
    ("spent", "f8"),  # the work before this excursion
    ("sign", "f8"),  # of the last motion; 0 until it yields
    ("due", "?"),  # the next zero of force deteriorates it
    ("worn", "?"),  # a side is down to its residual strength, and deterioration has ended
    ("lost", "?"),
)


def read(spring: Any, given: Sequence[Any]) -> None:
    """`K0 as± My± ΛS ΛC ΛA ΛK cS cC cA cK θp± θpc± Res± θu± D± <nFactor>`

    ΛA and cA belong to accelerated reloading, which a bilinear rule does not have.
    """
    values = numbers(given, (23, 24))
    k0, n = values[0], sum(values[23:])
    require_positive(K0=k0, My_Plus=values[3], **{"-My_Neg": -values[4], "1 + nFactor": 1 + n})
    stiffness = spring["stiffness"] = spring["unloading"] = spring["last_unloading"] = k0 * (1 + n)
    spring["n"], spring["kept"], spring["due"] = n, 1.0, True
    spring["reference"] = [values[3] * each for each in (values[5], values[6], 2 * values[8])]
    spring["exponent"] = values[9], values[10], values[12]
    for i, side in enumerate((spring["positive"], spring["negative"])):
        ratio, strength = values[1 + i], abs(values[3 + i])
        plastic, post_capping, residual, ultimate, rate = values[13 + i : 23 : 2]
        hardening = stiffness * _in_series.py_func(ratio, n)
        cap_x, cap_y = strength / stiffness + plastic, strength + hardening * plastic
        require_positive(theta_p=plastic, theta_pc=post_capping, **{"1 - as": 1 - ratio})
        if ratio < 0:
            raise Unsupported("a hardening ratio, as, below zero is not implemented")
        if not 0 <= residual < min(1, cap_y / strength):
            raise Unsupported("a residual strength below zero, or up to My, is not implemented")
        if ultimate <= strength / stiffness:
            raise Unsupported("a fracture before yield is not implemented")
        softening = -stiffness * _in_series.py_func(-cap_y / (post_capping * k0), n)
        side["strength"] = side["first_strength"] = strength
        side["softening"] = side["first_softening"] = softening
        side["residual_ratio"], side["rate"] = residual, rate
        side["ultimate"] = math.nextafter(ultimate, 0.0)
        side["hardening"], side["intercept"] = hardening, cap_y + softening * cap_x
        side["cap_x"], side["cap_y"], side["peak_x"] = cap_x, cap_y, strength / stiffness


@inner
def _in_series(ratio: float, n: float) -> float:
    """The spring's ratio of stiffness that gives the whole member this one."""
    return ratio / (1 + n * (1 - ratio))


@inner
def _scaled(spring: Any, slope: float, share: float) -> float:
    """The spring's slope when the whole member's is multiplied by `share`."""
    ratio = slope / spring.stiffness
    member = ratio * (1 + spring.n) / (1 + spring.n * ratio)
    return spring.stiffness * _in_series(member * share, spring.n)


@inner
def step(spring: Any, strain: float) -> Branch:
    sign = 1.0 if strain > spring.strain else -1.0
    ahead, behind = spring.positive, spring.negative
    if sign < 0:
        ahead, behind = behind, ahead
    x, start, force = sign * strain, sign * spring.strain, sign * spring.stress
    _leave_level(behind, -start)
    if spring.sign == 0 and x <= ahead.peak_x:
        return branch(sign, (spring.stiffness * x, spring.stiffness, ahead.peak_x), -behind.peak_x)
    if sign == -spring.sign and not spring.lost:
        _turn(spring, ahead, behind, start, force, x)
    elif spring.sign != 0 and not ahead.level:
        ahead.peak_x = max(ahead.peak_x, start)
    spring.sign = sign
    _leave_level(ahead, x)

    elastic = force + spring.unloading * (x - start)
    bound = _backbone(spring, ahead, x)
    y, slope, end = lower(elastic, spring.unloading, bound, x)
    if x > ahead.ultimate and ahead.level and not spring.lost:
        spring.worn = True  # from its residual strength, it fractures only while it is beyond
        return branch(sign, (0.0, 0.0, math.inf), x)
    spring.lost |= x > ahead.ultimate
    if ahead.cap_x < x <= ahead.peak_x and not ahead.level:
        # It fails if one step changes the sign of its force and ends on the falling line.
        falling = ahead.cap_y - ahead.softening * (x - ahead.cap_x)
        spring.lost |= falling < elastic and falling * force < 0
    if spring.lost:
        return 0.0, 0.0, -math.inf, math.inf
    _leave_level(behind, -x)
    if behind.level and bound[0] < 0 and bound[1] > 0:  # slack
        return branch(sign, (0.0, 0.0, x), x)
    on_slope = elastic >= bound[0] and (x <= ahead.cap_x or slope != 0)
    if x > ahead.cap_x and bound[1] == 0 and not ahead.level:
        ahead.level, ahead.peak_x, end = True, max(ahead.peak_x, x), x  # the peak stays here
    if force < 0 < y and spring.due and behind.peak_x > behind.strength / spring.stiffness:
        spring.due = False
        if not spring.worn:
            work = spring.work + 0.5 * (force + y) * (x - start)
            _begin_excursion(spring, ahead, work)
            ahead.knee_x = _knee(spring, ahead, start, force)
            knee_y = force + spring.unloading * (ahead.knee_x - start)
            yielded = ahead.turn_x > min(ahead.strength / spring.stiffness, ahead.cap_x)
            sloping = ahead.turn_x <= ahead.cap_x or _backbone(spring, ahead, ahead.turn_x)[1] != 0
            spring.work += 0.5 * max(y - knee_y, 0.0) * (x - start)  # as if it had not been cut
            on_slope, y, end = (yielded and sloping) or y > knee_y, min(y, knee_y), x
    spring.due |= on_slope
    if y < 0 < slope:
        end = min(end, x - y / slope)
    return branch(sign, (y, slope, min(end, ahead.ultimate)), x)


@inner
def _leave_level(side: Any, x: float) -> None:
    """Forget having reached the residual strength, once back below where that begins."""
    side.level &= side.intercept - side.softening * x <= side.residual_ratio * side.first_strength


@inner
def _backbone(spring: Any, side: Any, x: float) -> Line:
    if x <= side.cap_x:
        return side.cap_y + side.hardening * (x - side.cap_x), side.hardening, side.cap_x
    floor, end = side.residual_ratio * side.first_strength, math.inf
    if side.level:
        return floor, 0.0, end
    if side.cap_x <= side.strength / spring.stiffness:  # it caps before it yields
        floor = side.residual_ratio * side.cap_y
        if x <= side.peak_x:
            floor, end = 0.0, side.peak_x
    elif floor == 0 and x <= side.peak_x:
        end = side.peak_x
    y = side.cap_y - side.softening * (x - side.cap_x)
    if y <= floor:
        return floor, 0.0, end
    return y, -side.softening, min(end, x + (y - floor) / side.softening)


@inner
def _knee(spring: Any, side: Any, x: float, y: float) -> float:
    """Where the unloading line through (x, y) is taken to meet this side's backbone."""
    stiffness = spring.unloading
    hardening = side.cap_y + side.hardening * (x - side.cap_x)
    falling = side.intercept - side.softening * x
    knee = x + min(
        (hardening - y) / (stiffness - side.hardening), (falling - y) / (stiffness + side.softening)
    )
    floor = side.residual_ratio * side.strength
    if side.cap_y - side.softening * (knee - side.cap_x) < floor:
        return x + (floor - y) / stiffness
    return knee


@inner
def _beta(spring: Any, mode: int, energy: float, dissipated: float) -> float:
    """The excursion's energy over what is left of the reference energy, to the power c."""
    if spring.reference[mode] == 0:
        return 0.0
    beta = energy / (spring.reference[mode] - dissipated)
    if spring.exponent[mode] != 1:
        beta **= spring.exponent[mode]
    return 0.0 if math.isnan(beta) else min(beta, 1.0)


@inner
def _turn(spring: Any, ahead: Any, behind: Any, start: float, force: float, x: float) -> None:
    """Soften the unloading, if it has come from the backbone."""
    if -start >= behind.peak_x:
        behind.turn_x = -start
        behind.peak_x = behind.peak_x if behind.level else -start
    dissipated = spring.work - force * force / (2 * spring.unloading)
    reference = spring.reference[_UNLOADING]
    spring.lost = reference != 0 and dissipated >= reference
    if spring.sign < 0:  # OpenSees' two directions differ in what ends this mode
        flattest = min(ahead.softening, behind.softening) * (1 + spring.n)
        active = flattest >= 1e-3 * spring.stiffness
    else:
        active = not spring.worn
    if reference != 0 and active and -x > behind.knee_x:
        spring.kept *= 1 - _beta(spring, _UNLOADING, dissipated - spring.spent, dissipated)
        spring.unloading = spring.stiffness * _in_series(max(spring.kept, 0.1), spring.n)
        if spring.worn:
            spring.unloading = spring.last_unloading
    ahead.knee_x = _knee(spring, ahead, start, force)
    ahead.peak_x = max(ahead.peak_x, ahead.knee_x)


@inner
def _begin_excursion(spring: Any, side: Any, work: float) -> None:
    """Shrink the hardening and falling branches of the side that the force has passed to."""
    energy, spring.spent, spring.last_unloading = work - spring.spent, work, spring.unloading
    if 0 < spring.reference[_STRENGTH] <= work:
        strength, post_capping = 1.0, 0.0
    elif 0 < spring.reference[_POST_CAPPING] <= work:
        strength, post_capping = 0.0, 1.0
    else:
        strength = _beta(spring, _STRENGTH, energy, work)
        post_capping = _beta(spring, _POST_CAPPING, energy, work)
    side.strength *= 1 - strength * side.rate
    side.hardening = _scaled(spring, side.hardening, 1 - strength * side.rate)
    side.intercept *= 1 - post_capping * side.rate

    residual = side.residual_ratio * side.first_strength
    if side.strength > residual:
        left = (side.strength - residual) / (side.first_strength - residual)
        side.softening = -_scaled(spring, -side.first_softening, left)
    else:
        side.strength = side.intercept = residual
        side.hardening, side.softening = 1e-4 * spring.stiffness, 1e-6 * spring.stiffness
        spring.worn = True
    at_origin = side.strength * (1 - side.hardening / spring.stiffness)
    side.cap_x = max(
        side.intercept / (spring.stiffness + side.first_softening),
        (side.intercept - at_origin) / (side.hardening + side.first_softening),
    )
    side.cap_y = side.intercept - side.first_softening * side.cap_x
