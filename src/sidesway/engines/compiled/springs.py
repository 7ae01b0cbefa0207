"""Springs and trusses: one material along one axis between two nodes.

Those with a material of `materials` come first, in its order. The rest are linear.
"""

import math
from typing import Any

import numpy as np

from sidesway.engines.compiled import materials
from sidesway.engines.compiled.jit import inlined, inner, merged
from sidesway.units import FloatArray

ELASTIC, INELASTIC, GRAVITY = range(3)  # whose energy a spring's work is
PREDICTING, ITERATING, STALLED = np.arange(3)  # how far a step has got
_STEEPEST = 1e6  # a jump's slope, over the initial stiffness
LEAST = 1e-5  # of its initial stiffness, so that a joint whose hinges have all failed is solvable
_CHANGE, _SOFT = 0.05, 0.01  # a tangent has changed by this share of itself plus that of the first

SPRING = np.dtype(
    [
        ("dofs", "u4", 4),  # x at ends i and j, then y. One that is not inclined has only an x
        ("inclined", "?"),
        ("corotational", "?"),
        ("damped", "?"),
        ("degrading", "?"),
        ("role", "u1"),
        *((name, "f8") for name in ("cos", "sin", "deformation", "force", "tangent")),
        *((name, "f8") for name in ("area", "inverse_length", "initial")),
        ("jump", "f8"),  # the slope across a jump in its force that has stalled this step
        ("assembled", "f8"),  # the tangent that the factorised matrix holds
        ("with_damping", "f8"),  # and its xx entry there
        *((name, "f8") for name in ("committed_deformation", "committed_force")),
        ("flexibility", "f8"),  # for the energy that it would give back
        *((name, "f8") for name in ("beta_current", "beta_initial", "beta_committed")),
        ("damping", "f8", 3),  # xx, xy and yy, on the initial and the committed stiffness
        *((name, "f8") for name in ("initial_cos", "initial_sin", "length")),
        ("slots", "u4", 10),  # in the matrix: the lower triangle over `dofs`, row by row
    ],
    align=True,
)


@merged
def resist(
    springs: np.ndarray,
    rules: materials.Springs,
    u: FloatArray,
    v: FloatArray,
    static: FloatArray,
    damping: FloatArray,
    stage: int,
) -> bool:
    """Add the springs' forces. True if a tangent is no longer that of the factorised matrix.

    While PREDICTING, each spring follows that tangent, so a poor guess turns none of them round.
    Some rules jump in force, and equilibrium may lie within a jump. Once STALLED, a spring whose
    trials straddle one takes their secant as its tangent, which holds it there for this step.
    """
    changed = False
    for index in range(len(springs)):
        spring = springs[index]
        deformation = _deform(spring, u)
        if index >= len(rules.springs):
            spring.force = spring.initial * deformation
        elif stage == PREDICTING:
            spring.jump = 0.0
            step = deformation - spring.committed_deformation
            spring.force = spring.committed_force + spring.assembled * step
        else:
            stress, slope = materials.respond(rules, index, deformation * spring.inverse_length)
            if stage == STALLED:
                secant = (stress * spring.area - spring.force) / (deformation - spring.deformation)
                if secant > max(2 * spring.initial, spring.jump):
                    spring.jump = min(secant, _STEEPEST * spring.initial)
            spring.force = stress * spring.area
            spring.tangent = slope * spring.area * spring.inverse_length
            changed |= has_changed(spring)
        spring.deformation = deformation
        _scatter(spring, spring.force * spring.cos, spring.force * spring.sin, static)
        if spring.damped:
            x, y = _gather(spring, v)
            xx, xy, yy = _damping(spring)
            _scatter(spring, xx * x + xy * y, xy * x + yy * y, damping)
    return changed


@inlined
def has_changed(spring: Any) -> bool:
    allowed = _CHANGE * (abs(spring.assembled) + _SOFT * spring.initial)
    return abs((spring.jump or spring.tangent) - spring.assembled) > allowed


@inlined
def _gather(spring: Any, motion: FloatArray) -> tuple[float, float]:
    dofs = spring.dofs
    y = motion[dofs[3]] - motion[dofs[2]] if spring.inclined else 0.0
    return motion[dofs[1]] - motion[dofs[0]], y


@inlined
def _scatter(spring: Any, x: float, y: float, total: FloatArray) -> None:
    total[spring.dofs[0]] -= x
    total[spring.dofs[1]] += x
    if spring.inclined:
        total[spring.dofs[2]] -= y
        total[spring.dofs[3]] += y


@inlined
def _deform(spring: Any, u: FloatArray) -> float:
    x, y = _gather(spring, u)
    if not spring.corotational:
        return spring.cos * x + spring.sin * y
    x, y = x + spring.length * spring.initial_cos, y + spring.length * spring.initial_sin
    length = math.sqrt(x * x + y * y)
    spring.cos, spring.sin = x / length, y / length
    return length - spring.length


@inlined
def _stiffness(spring: Any, along: float) -> tuple[float, float, float]:
    cos, sin = spring.cos, spring.sin
    across = spring.force / (spring.length + spring.deformation) if spring.corotational else 0.0
    xx, yy = along * cos * cos + across * sin * sin, along * sin * sin + across * cos * cos
    return xx, (along - across) * cos * sin, yy


@inlined
def _damping(spring: Any) -> tuple[float, float, float]:
    c, beta = spring.damping, spring.beta_current
    if not beta:
        return c[0], c[1], c[2]
    xx, xy, yy = _stiffness(spring, spring.tangent)
    return c[0] + beta * xx, c[1] + beta * xy, c[2] + beta * yy


@inner
def commit(springs: np.ndarray, rules: materials.Springs) -> tuple[float, float, float, float]:
    """Accept the step.

    Returns the work in it of the inelastic springs, of those that stand for P-Delta and of the
    degrading ones, and the energy that the inelastic ones would now give back.
    """
    materials.commit(rules)
    inelastic = gravity = degrading = stored = 0.0
    for index in range(len(springs)):
        spring = springs[index]
        force, step = spring.force, spring.deformation - spring.committed_deformation
        work = 0.5 * (force + spring.committed_force) * step
        spring.committed_deformation, spring.committed_force = spring.deformation, force
        inelastic += work if spring.role == INELASTIC else 0.0
        gravity += work if spring.role == GRAVITY else 0.0
        degrading += work if spring.degrading else 0.0
        stored += 0.5 * force * force * spring.flexibility
        if spring.damped:
            xx, xy, yy = _stiffness(spring, spring.tangent)
            beta, initial = spring.beta_committed, spring.beta_initial * spring.initial
            cos, sin = spring.initial_cos, spring.initial_sin
            spring.damping[0] = beta * xx + initial * cos * cos
            spring.damping[1] = beta * xy + initial * cos * sin
            spring.damping[2] = beta * yy + initial * sin * sin
    return inelastic, gravity, degrading, stored


@inlined
def take_tangent(
    spring: Any, least: float, rate: float, positive: bool
) -> tuple[float, float, float]:
    """Its K + rate·C, which the caller puts in the matrix.

    Its slope is kept `least` of the initial one away from zero, and with `positive`, above zero.
    """
    along, least = spring.jump or spring.tangent, least * abs(spring.initial)
    if least and (along if positive else abs(along)) < least:
        along = least
    xx, xy, yy = _stiffness(spring, along)
    if spring.damped:
        cxx, cxy, cyy = _damping(spring)
        xx, xy, yy = xx + rate * cxx, xy + rate * cxy, yy + rate * cyy
    spring.assembled, spring.with_damping = along, xx
    return xx, xy, yy


@inner
def assemble(
    springs: np.ndarray, count: int, rate: float, positive: bool, values: FloatArray
) -> None:
    """Add K + rate·C, as `members.assemble` does. The first `count` have a material."""
    for index in range(len(springs)):
        spring = springs[index]
        xx, xy, yy = take_tangent(spring, LEAST if index < count else 0.0, rate, positive)
        slots = spring.slots
        values[slots[0]] += xx / 2
        values[slots[1]] -= xx
        values[slots[2]] += xx / 2
        if spring.inclined:
            lower = (xy, -xy, yy / 2, -xy, xy, -yy, yy / 2)
            for n in range(7):
                values[slots[3 + n]] += lower[n]
