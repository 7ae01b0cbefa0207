"""A member's chord: how its ends move, and its length and direction under each geometry.

A member feels four motions: x and y of end j less those of end i, and the two rotations. Its four
forces are the matching ones: x and y at end j, and the two moments.
"""

import math
from typing import Any

from sidesway.engines.compiled.jit import inlined
from sidesway.units import FloatArray

LINEAR, P_DELTA, COROTATIONAL = range(3)
Four = tuple[float, float, float, float]


@inlined
def gather(member: Any, motion: FloatArray) -> Four:
    """Joint offsets turn by small angles."""
    dofs, offsets = member.dofs, member.offsets
    x, y = motion[dofs[3]] - motion[dofs[0]], motion[dofs[4]] - motion[dofs[1]]
    i, j = motion[dofs[2]], motion[dofs[5]]
    if member.has_offsets:
        x += i * offsets[1] - j * offsets[3]
        y += j * offsets[2] - i * offsets[0]
    return x, y, i, j


@inlined
def scatter(member: Any, forces: Four, total: FloatArray) -> None:
    dofs, offsets = member.dofs, member.offsets
    x, y, i, j = forces
    if member.has_offsets:
        i += x * offsets[1] - y * offsets[0]
        j += y * offsets[2] - x * offsets[3]
    total[dofs[0]] -= x
    total[dofs[1]] -= y
    total[dofs[2]] += i
    total[dofs[3]] += x
    total[dofs[4]] += y
    total[dofs[5]] += j


@inlined
def move_chord(member: Any, x: float, y: float) -> tuple[float, float]:
    """The chord's elongation and rotation. A corotational member also takes its new direction."""
    cos, sin = member.initial_cos, member.initial_sin
    along, across = cos * x + sin * y, cos * y - sin * x
    member.sway = across
    if member.geometry != COROTATIONAL:
        return along, across * member.inverse_length
    along += member.length
    length = math.sqrt(along * along + across * across)
    member.inverse_length = inverse = 1 / length
    member.cos = (cos * along - sin * across) * inverse
    member.sin = (sin * along + cos * across) * inverse
    sine = across * inverse
    if abs(sine) > 0.1 or along < 0:
        return length - member.length, math.atan2(across, along)
    # The arcsine's series, which is right to 2e-13 here and five times as fast.
    s = sine * sine
    angle = sine + sine * s * (1 / 6 + s * (3 / 40 + s * (15 / 336 + s * (105 / 3456))))
    return length - member.length, angle
