"""Steel01: bilinear with kinematic hardening, and the isotropic hardening of `isotropic`."""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import Unsupported, numbers, require_positive
from sidesway.engines.compiled.materials.isotropic import ISOTROPIC, read_isotropic, widen
from sidesway.engines.compiled.materials.state import (
    COMMON,
    Branch,
    inner,
    record,
)

STATE = record(
    *COMMON,
    *ISOTROPIC,
    ("hardening", "f8"),  # a stiffness
    ("upper", "f8"),  # the bounding lines' stresses at zero strain, before isotropic hardening
    ("lower", "f8"),
    ("upper_shift", "f8"),
    ("lower_shift", "f8"),
    ("sign", "f8"),  # of the last motion, kept only for isotropic hardening
)


def read(spring: Any, given: Sequence[Any]) -> None:
    """`Fy E0 b <a1 a2 a3 a4>`"""
    fy, e0, b, *isotropic = numbers(given, (3, 7))
    require_positive(Fy=fy, E0=e0)
    if b > 1:
        raise Unsupported("a hardening ratio above 1 is not implemented")
    spring["stiffness"], spring["hardening"] = e0, b * e0
    spring["upper"], spring["lower"] = fy * (1 - b), -fy * (1 - b)
    read_isotropic(spring, isotropic, fy / e0)


@inner
def step(spring: Any, strain: float) -> Branch:
    centre = spring.hardening * strain
    upper = centre + spring.upper * (1 + spring.upper_shift)
    lower = centre + spring.lower * (1 + spring.lower_shift)
    stress = spring.stress + spring.stiffness * (strain - spring.strain)
    if stress >= upper:
        stress, tangent, low, high = upper, spring.hardening, strain, math.inf
    elif stress <= lower:
        stress, tangent, low, high = lower, spring.hardening, -math.inf, strain
    else:
        tangent, closing = spring.stiffness, spring.stiffness - spring.hardening
        low, high = strain + (lower - stress) / closing, strain + (upper - stress) / closing
    if spring.growth[0] == 0 and spring.growth[1] == 0:
        return stress, tangent, low, high

    sign = 1.0 if strain > spring.strain else -1.0
    if sign == -spring.sign:  # the bound moves, but only from the next step
        if sign > 0:
            spring.upper_shift = widen(spring, sign, spring.strain)
        else:
            spring.lower_shift = widen(spring, sign, spring.strain)
        low = high = strain
    spring.sign = sign
    return (stress, tangent, strain, high) if sign > 0 else (stress, tangent, low, strain)
