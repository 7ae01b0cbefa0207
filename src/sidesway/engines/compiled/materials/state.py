"""What the state of every rule begins with, and how a rule is compiled.

A rule is a module with a record type `STATE`, a function `read` for each OpenSees material, which
fills a new state from the command's arguments, and a compiled function `step(spring, strain)`.
That moves the state on from `spring.strain`, and gives a `Branch`.

Rules work in coordinates (x, y): strain and stress, mirrored so that one piece of code serves both
directions. `ahead` is the memory of the side at +x, and `behind` that of the other. Where a paper
leaves a choice, or OpenSees departs from it, the rule does as OpenSees does.
"""

from typing import Any

import numpy as np
from numba import njit

# The stress, the tangent, and the lowest and highest strain between which the stress is linear and
# the rule need not be called. An end that equals the strain moves with it: the branch is one-way.
Branch = tuple[float, float, float, float]
Line = tuple[float, float, float]  # y at the x in question, the slope, and the x at which it ends

COMMON = [
    ("rule", "i8"),
    ("words", "i8"),  # the state's size
    ("stiffness", "f8"),  # initial
    ("strain", "f8"),  # strain, stress and work stay as committed while `step` runs
    ("stress", "f8"),
    ("work", "f8"),  # by the trapezoidal rule
    ("tangent", "f8"),
    ("factor", "f8"),  # of Parallel
    ("lowest", "f8"),  # the strains beyond which MinMax breaks it
    ("highest", "f8"),
    ("broken", "i8"),
]

# Without reference counts or wrappers for Python, it runs faster and compiles faster.
_BARE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
# It would inherit fastmath from its caller, and then round differently from OpenSees.
inner = njit(error_model="numpy", fastmath=False, **_BARE)


def indices(count: int) -> tuple[Any, ...]:
    """As `range`. Numba compiles a function anew for each plain constant that it is given."""
    return tuple(np.arange(count))


def record(*fields: Any) -> np.dtype:
    return np.dtype(list(fields), align=True)


@inner
def branch(sign: float, line: Line, back: float) -> Branch:
    """Undo the mirroring of a line that also holds backwards, as far as x = `back`."""
    y, slope, end = line
    if sign > 0:
        return y, slope, back, end
    return -y, slope, -end, -back


@inner
def lower(elastic: float, stiffness: float, bound: Line, x: float) -> Line:
    """Elastic loading, which has come to y = `elastic` at x, or else the bound that it has met."""
    y, slope, end = bound
    if elastic >= y:
        return y, min(slope, stiffness), end
    if stiffness > slope:
        end = min(end, x + (y - elastic) / (stiffness - slope))
    return elastic, stiffness, end


@inner
def arrive(spring: Any, strain: float) -> None:
    """Catch up with the steps that stayed on the last branch."""
    travel = strain - spring.strain
    spring.work += (spring.stress + 0.5 * spring.tangent * travel) * travel
    spring.strain, spring.stress = strain, spring.stress + spring.tangent * travel


@inner
def leave(spring: Any, strain: float, new: Branch) -> Branch:
    """Note the step that the rule has taken."""
    spring.work += 0.5 * (spring.stress + new[0]) * (strain - spring.strain)
    spring.strain, spring.stress, spring.tangent = strain, new[0], new[1]
    return new
