"""What the state of every rule begins with, and how a rule is compiled.

A rule is a module with a record type `STATE`, a function `read` for each OpenSees material, which
fills a new state from the command's arguments, and a compiled function `step(spring, strain)`.
That moves the state on from `spring.strain`, and gives a `Branch`.
"""

from typing import Any

import numpy as np
from numba import njit

# The stress, the tangent, and the lowest and highest strain between which the stress is linear and
# the rule need not be called. An end that equals the strain moves with it: the branch is one-way.
Branch = tuple[float, float, float, float]

COMMON = [
    ("rule", "i8"),
    ("stiffness", "f8"),  # initial
    ("strain", "f8"),  # strain, stress and work stay as committed while `step` runs
    ("stress", "f8"),
    ("work", "f8"),  # by the trapezoidal rule
    ("tangent", "f8"),
    ("factor", "f8"),  # of Parallel
    ("lowest", "f8"),  # the strains at which MinMax breaks it
    ("highest", "f8"),
    ("broken", "i8"),
]

# Without reference counts or wrappers for Python, it runs faster and compiles faster.
_BARE: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
inner = njit(error_model="numpy", **_BARE)


def record(*fields: Any) -> np.dtype:
    return np.dtype(list(fields), align=True)


@inner
def branch(sign: float, y: float, slope: float, back: float, end: float) -> Branch:
    """A `Branch` from coordinates that are mirrored, so that the motion is towards +x."""
    if sign > 0:
        return y, slope, back, end
    return -y, slope, -end, -back
