"""Newton's method for one step, static or dynamic.

`rate` is 2/Δt, by which average-acceleration Newmark turns a displacement into a velocity and that
into an acceleration. It is 0 in a static step. The unbalance is always exact, so the answer does
not depend on the tangent, which is factorised again only when that saves iterations.
"""

import math

import numpy as np

from sidesway.engines.compiled import members, springs
from sidesway.engines.compiled.factorisation import add_spring, backward, dot, factorise, forward
from sidesway.engines.compiled.jit import entry, inner, merged
from sidesway.engines.compiled.system import (
    CORRECTION,
    DAMPING,
    DASHPOT,
    DISPLACEMENT,
    FACTORS,
    FIXED_END,
    LAST_ACCELERATION,
    LAST_DISPLACEMENT,
    LAST_VELOCITY,
    LOAD,
    MASS,
    OF_MEMBERS,
    STATIC,
    TANGENT,
    UNBALANCE,
    VELOCITY,
    System,
)

_ITERATIONS = 30
_STALLED = 8  # iterations, from which each accepts four times the unbalance of the last
_SEARCHES = 8
_UPDATE_COST = 20  # of a column in a rank-one update, in multiplications of a factorisation
_OVERSHOOT = 0.5  # of the unbalance's work on a correction: how much of it may come back reversed


@entry
def unbalance(system: System, rate: float, stage: int) -> bool:
    """Set the forces at the trial displacement. True if a spring's tangent has changed."""
    vectors = system.vectors
    u, v, static, damping = (
        vectors[DISPLACEMENT],
        vectors[VELOCITY],
        vectors[STATIC],
        vectors[DAMPING],
    )
    last_u, last_v = vectors[LAST_DISPLACEMENT], vectors[LAST_VELOCITY]
    for j in range(len(u)):
        v[j] = rate * (u[j] - last_u[j]) - last_v[j]
    for j in range(len(u)):
        static[j], damping[j] = vectors[FIXED_END, j], vectors[DASHPOT, j] * v[j]
    members.resist(system.members, u, v, static, damping)
    changed = springs.resist(system.springs, system.rules, u, v, static, damping, stage)
    for mode in range(len(system.modal)):
        row = system.modal[mode]
        speed = dot(row, v)
        for j in range(len(row)):
            damping[j] += speed * row[j]
    left, load, mass, last_a = (
        vectors[UNBALANCE],
        vectors[LOAD],
        vectors[MASS],
        vectors[LAST_ACCELERATION],
    )
    for j in range(len(u)):
        left[j] = (
            load[j] - static[j] - damping[j] - mass[j] * (rate * (v[j] - last_v[j]) - last_a[j])
        )
    return changed


@inner
def refactorise(system: System, rate: float, of_members: bool, positive: bool) -> bool:
    """Factorise K + rate·C + rate²·M, with the members' part as it was unless `of_members`.

    Modal damping is left out: it would fill the matrix, and changes it by less than its ratio.
    True if the matrix is positive definite.
    """
    kept, tangent, status = system.matrices[OF_MEMBERS], system.matrices[TANGENT], system.status[0]
    if of_members:
        for k in range(len(kept)):
            kept[k] = 0.0
        members.assemble(system.members, rate, kept)
        status.rate = rate
    for k in range(len(kept)):
        tangent[k] = kept[k]
    springs.assemble(system.springs, len(system.rules.springs), rate, positive, tangent)
    mass, dashpot = system.vectors[MASS], system.vectors[DASHPOT]
    for j in range(len(mass) - 1):
        tangent[j] = 2 * tangent[j] + rate * (dashpot[j] + rate * mass[j])
    return factorise(system.sparsity, tangent, system.matrices[FACTORS])


@inner
def _update(system: System, rate: float) -> bool:
    """Bring the factors up to date spring by spring. False if they must be made anew."""
    sparsity, factors, cost = system.sparsity, system.matrices[FACTORS], 0
    count, scratch = len(system.rules.springs), system.vectors[CORRECTION]
    for index in range(count):
        spring = system.springs[index]
        if springs.has_changed(spring):
            if spring.inclined or spring.assembled > 2 * spring.initial:  # a jump would cost digits
                return False
            cost += _UPDATE_COST * len(sparsity.stages)
    if cost > len(sparsity.products):
        return False
    for index in range(count):
        spring = system.springs[index]
        if springs.has_changed(spring):
            before = spring.with_damping
            change = springs.take_tangent(spring, springs.LEAST, rate, np.False_)[0] - before
            if not add_spring(sparsity, factors, spring.dofs[0], spring.dofs[1], change, scratch):
                return False
    return True


@entry
def equilibrate(system: System, rate: float, tolerance: float, loosest: float) -> bool:
    """Iterate from the trial displacement, until the unbalance would do little work.

    That is `tolerance`, or up to `loosest` if they stall. The test is written so that NaN fails it.
    """
    vectors, factors, status = system.vectors, system.matrices[FACTORS], system.status[0]
    left, correction = vectors[UNBALANCE], vectors[CORRECTION]
    unbalance(system, rate, springs.PREDICTING)
    changed, stale = np.False_, status.rate != rate
    for iteration in range(_ITERATIONS):
        anew = stale or (changed and not (iteration < _STALLED and _update(system, rate)))
        if anew and not refactorise(system, rate, stale, np.False_):
            refactorise(system, rate, np.False_, np.True_)
        error = forward(system.sparsity, factors, left, correction)
        if iteration and error <= tolerance:
            return True
        if not error < math.inf:
            break
        backward(system.sparsity, factors, correction)
        # If no spring explains why another iteration is needed, the members have turned.
        stale = iteration > 0 and (not changed or iteration % 4 == 0)
        stage = springs.ITERATING
        if iteration >= _STALLED:
            stage, tolerance = springs.STALLED, min(4 * tolerance, loosest)
        changed = _correct(system, rate, stage, iteration > 0)
    return False


@merged
def _correct(system: System, rate: float, stage: int, searching: bool) -> bool:
    """Apply the correction. If it overshoots, as stiff hinges make it, search by regula falsi."""
    vectors = system.vectors
    u, left, correction = vectors[DISPLACEMENT], vectors[UNBALANCE], vectors[CORRECTION]
    start = dot(correction, left) if searching else 0.0
    low, at_low, high, at_high = 0.0, start, 1.0, 0.0
    share, applied, changed = 1.0, 0.0, False
    for search in range(_SEARCHES + 1):
        for j in range(len(u)):
            u[j] += (share - applied) * correction[j]
        applied, changed = share, unbalance(system, rate, stage)
        if not start > 0:
            break
        work = dot(correction, left)
        if work < -_OVERSHOOT * start:
            high, at_high, at_low = share, work, at_low / 2 if search else at_low
        elif search and work > _OVERSHOOT * start:
            low, at_low, at_high = share, work, at_high / 2
        else:
            break
        share = low + (high - low) * at_low / (at_low - at_high)
    return changed
