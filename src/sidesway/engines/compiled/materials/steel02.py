"""Steel02: a smooth curve from each reversal to the hardening line.

Menegotto and Pinto (1973), IABSE symposium on structures under repeated loads, Lisbon, 15-22, with
the isotropic hardening of `isotropic`.
"""

from collections.abc import Sequence
from typing import Any

from sidesway.engines.compiled.materials.arguments import numbers, require_positive
from sidesway.engines.compiled.materials.isotropic import ISOTROPIC, read_isotropic, widen
from sidesway.engines.compiled.materials.state import COMMON, Branch, inner, record

STATE = record(
    *COMMON,
    *ISOTROPIC,
    ("yield_strain", "f8"),
    ("b", "f8"),
    ("r0", "f8"),
    ("cr1", "f8"),
    ("cr2", "f8"),
    ("prestrain", "f8"),
    ("sign", "f8"),  # of the last motion
    ("turn_strain", "f8"),
    ("turn_stress", "f8"),
    ("reach", "f8"),  # the strain from the turn to where the two asymptotes meet
    ("r", "f8"),  # the sharpness of the bend
)


def read(spring: Any, given: Sequence[Any]) -> None:
    """`Fy E0 b <R0 cR1 cR2 <a1 a2 a3 a4 <sigInit>>>`"""
    fy, e0, b, *rest = numbers(given, (3, 6, 10, 11))
    r0, cr1, cr2 = rest[:3] or (15.0, 0.925, 0.15)
    require_positive(Fy=fy, E0=e0, R0=r0, cR2=cr2, **{"1 - b": 1 - b})
    spring["stiffness"], spring["yield_strain"], spring["b"] = e0, fy / e0, b
    spring["r0"], spring["cr1"], spring["cr2"], spring["r"] = r0, cr1, cr2, r0
    read_isotropic(spring, rest[3:7], fy / e0)
    spring["extreme"] = -fy / e0, fy / e0
    spring["stress"] = sum(rest[7:])
    spring["prestrain"] = spring["stress"] / e0


@inner
def step(spring: Any, strain: float) -> Branch:
    sign, b = 1.0 if strain > spring.strain else -1.0, spring.b
    if spring.sign == 0:
        if abs(strain) < 2e-15:  # round-off does not choose the first direction
            return spring.stress, spring.stiffness, strain, strain
        spring.reach = sign * spring.yield_strain
    elif sign != spring.sign:
        turn = spring.strain + spring.prestrain
        spring.turn_strain, spring.turn_stress = turn, spring.stress
        at_yield = sign * spring.yield_strain * (1 + widen(spring, sign, turn))
        spring.reach = at_yield + (b * turn - spring.stress / spring.stiffness) / (1 - b)
        farthest = spring.extreme[1 if sign > 0 else 0]
        xi = abs(farthest - turn - spring.reach) / spring.yield_strain
        spring.r = spring.r0 * (1 - spring.cr1 * xi / (spring.cr2 + xi))
    spring.sign = sign

    travel = strain + spring.prestrain - spring.turn_strain
    bend = 1 + abs(travel / spring.reach) ** spring.r
    # Near the turn, the series is as exact as the power and much quicker.
    root = bend ** (-1 / spring.r) if bend > 1 + 1e-7 else 1 - (bend - 1) / spring.r
    elastic_share = (1 - b) * root
    stress = spring.turn_stress + spring.stiffness * travel * (b + elastic_share)
    return stress, spring.stiffness * (b + elastic_share / bend), strain, strain
