"""Elastic: linear, with a stiffness of its own in compression if one is given."""

import math
from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import Unsupported, numbers
from sidesway.engines.compiled.materials.state import COMMON, Branch, inner, record

STATE = record(*COMMON, ("tension", "f8"), ("compression", "f8"))


def read(spring: Any, given: Sequence[Any]) -> None:
    """`E <eta> <Eneg>`"""
    values = numbers(given, (1, 2, 3))
    if any(values[1:2]):
        raise Unsupported("its dashpot, eta, is not implemented")
    spring["tension"], spring["compression"] = values[0], values[2 if len(values) == 3 else 0]
    spring["stiffness"] = values[0]


@inner
def step(spring: Any, strain: float) -> Branch:
    if spring.tension == spring.compression:
        return spring.tension * strain, spring.tension, -math.inf, math.inf
    if strain >= 0:
        return spring.tension * strain, spring.tension, 0.0, math.inf
    return spring.compression * strain, spring.compression, -math.inf, 0.0
