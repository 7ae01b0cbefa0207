"""Steel01: bilinear with kinematic hardening."""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import Unsupported, numbers, require_positive
from sidesway.engines.compiled.materials.state import COMMON, Branch, inner, record

STATE = record(*COMMON, ("hardening", "f8"), ("intercept", "f8"))


def read(spring: Any, given: Sequence[Any]) -> None:
    """`Fy E0 b <a1 a2 a3 a4>`"""
    fy, e0, b, *isotropic = numbers(given, (3, 7))
    require_positive(Fy=fy, E0=e0, **{"1 - b": 1 - b})
    if any(isotropic[::2]):
        raise Unsupported("isotropic hardening is not implemented")
    spring["stiffness"], spring["hardening"], spring["intercept"] = e0, b * e0, fy * (1 - b)


@inner
def step(spring: Any, strain: float) -> Branch:
    centre = spring.hardening * strain
    elastic = spring.stress + spring.stiffness * (strain - spring.strain)
    above, below = centre + spring.intercept - elastic, centre - spring.intercept - elastic
    if above <= 0:
        return centre + spring.intercept, spring.hardening, strain, math.inf
    if below >= 0:
        return centre - spring.intercept, spring.hardening, -math.inf, strain
    closing = spring.stiffness - spring.hardening
    return elastic, spring.stiffness, strain + below / closing, strain + above / closing
