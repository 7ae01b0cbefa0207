"""Elastic beam-columns: their forces, Rayleigh damping and tangent."""

from typing import Any

import numpy as np

from sidesway.engines.compiled.jit import inlined, inner
from sidesway.engines.compiled.transformations import (
    COROTATIONAL,
    LINEAR,
    P_DELTA,
    Four,
    gather,
    move_chord,
    scatter,
)
from sidesway.units import FloatArray

# A symmetric matrix over the four motions: xx, xy, yy, xi, yi, xj, yj, ii, ij, jj.
Ten = tuple[float, float, float, float, float, float, float, float, float, float]

MEMBER = np.dtype(
    [
        ("dofs", "u4", 6),
        ("geometry", "u1"),
        ("has_offsets", "?"),
        ("damped", "?"),
        *((name, "f8") for name in ("length", "initial_cos", "initial_sin")),
        *((name, "f8") for name in ("axial", "k_ii", "k_ij", "k_jj")),  # its basic stiffness
        ("fixed_end", "f8", 3),  # the basic forces of the load along it
        *((name, "f8") for name in ("inverse_length", "cos", "sin", "sway")),  # of its chord
        ("deformation", "f8", 3),  # basic: elongation, and each end's rotation from the chord
        ("force", "f8", 3),
        *((name, "f8") for name in ("committed_sway", "committed_shear")),  # of P-Delta
        *((name, "f8") for name in ("beta_current", "beta_initial", "beta_committed")),
        ("damping", "f8", 10),  # on the initial and the committed stiffness
        ("initial_damping", "f8", 10),
        ("offsets", "f8", 4),
        ("slots", "u4", 21),  # in the matrix: the lower triangle over `dofs`, row by row
    ],
    align=True,
)


@inner
def resist(
    members: np.ndarray, u: FloatArray, v: FloatArray, static: FloatArray, damping: FloatArray
) -> None:
    """Add the members' forces at these displacements and velocities."""
    for index in range(len(members)):
        member = members[index]
        x, y, i, j = gather(member, u)
        elongation, rotation = move_chord(member, x, y)
        i, j = i - rotation, j - rotation
        axial = member.axial * elongation + member.fixed_end[0]
        moment_i = member.k_ii * i + member.k_ij * j + member.fixed_end[1]
        moment_j = member.k_ij * i + member.k_jj * j + member.fixed_end[2]
        member.deformation[0], member.deformation[1], member.deformation[2] = elongation, i, j
        member.force[0], member.force[1], member.force[2] = axial, moment_i, moment_j
        couple = axial * member.sway if member.geometry == P_DELTA else 0.0
        shear = (couple - moment_i - moment_j) * member.inverse_length
        cos, sin = member.cos, member.sin
        forces = (axial * cos - shear * sin, axial * sin + shear * cos, moment_i, moment_j)
        scatter(member, forces, static)
        if member.damped:
            rates = gather(member, v)
            scatter(member, _times(member.damping, rates, 1.0), damping)
            if member.beta_current:
                scatter(member, _times(_tangent(member), rates, member.beta_current), damping)


@inlined
def _times(k: Any, motion: Four, factor: float) -> Four:
    x, y, i, j = motion
    return (
        factor * (k[0] * x + k[1] * y + k[3] * i + k[5] * j),
        factor * (k[1] * x + k[2] * y + k[4] * i + k[6] * j),
        factor * (k[3] * x + k[4] * y + k[7] * i + k[8] * j),
        factor * (k[5] * x + k[6] * y + k[8] * i + k[9] * j),
    )


@inlined
def _tangent(member: Any) -> Ten:
    """With the geometric terms that OpenSees has, since Rayleigh damping acts on those too."""
    cos, sin, inverse = member.cos, member.sin, member.inverse_length
    at_i, at_j = (member.k_ii + member.k_ij) * inverse, (member.k_ij + member.k_jj) * inverse
    along, across, coupled = member.axial, (at_i + at_j) * inverse, 0.0
    if member.geometry != LINEAR:
        across += member.force[0] * inverse
    if member.geometry == COROTATIONAL:
        coupled = (member.force[1] + member.force[2]) * inverse * inverse
    cc, cs, ss = cos * cos, cos * sin, sin * sin
    return (
        along * cc + across * ss - 2 * coupled * cs,
        (along - across) * cs + coupled * (cc - ss),
        along * ss + across * cc + 2 * coupled * cs,
        at_i * sin,
        -at_i * cos,
        at_j * sin,
        -at_j * cos,
        member.k_ii,
        member.k_ij,
        member.k_jj,
    )


@inner
def commit(members: np.ndarray) -> float:
    """Accept the step. Returns gravity's work in it that P-Delta members hide in their forces."""
    work = 0.0
    for index in range(len(members)):
        member = members[index]
        if member.geometry == P_DELTA:
            shear = -member.force[0] * member.sway * member.inverse_length
            work += 0.5 * (shear + member.committed_shear) * (member.sway - member.committed_sway)
            member.committed_sway, member.committed_shear = member.sway, shear
        if member.beta_committed:
            k = _tangent(member)
            for n in range(10):
                member.damping[n] = member.initial_damping[n] + member.beta_committed * k[n]
    return work


@inner
def assemble(members: np.ndarray, rate: float, values: FloatArray) -> None:
    """Add K + rate·C, with each member's own diagonal halved.

    Where its two ends share an equation, an entry below its diagonal lands on the matrix's diagonal
    and must count twice. So the caller doubles that diagonal.
    """
    for index in range(len(members)):
        member = members[index]
        k, c, scale = _tangent(member), member.damping, 1 + rate * member.beta_current
        xx, xy, yy = (
            scale * k[0] + rate * c[0],
            scale * k[1] + rate * c[1],
            scale * k[2] + rate * c[2],
        )
        xi, yi = scale * k[3] + rate * c[3], scale * k[4] + rate * c[4]
        xj, yj = scale * k[5] + rate * c[5], scale * k[6] + rate * c[6]
        ii, ij, jj = (
            scale * k[7] + rate * c[7],
            scale * k[8] + rate * c[8],
            scale * k[9] + rate * c[9],
        )
        if member.has_offsets:  # a rotation then moves the chord too
            ax, ay = member.offsets[1], -member.offsets[0]
            bx, by = -member.offsets[3], member.offsets[2]
            ii, jj, ij = ii + ax * xi + ay * yi, jj + bx * xj + by * yj, ij + ax * xj + ay * yj
            xi, yi = xi + ax * xx + ay * xy, yi + ax * xy + ay * yy
            xj, yj = xj + bx * xx + by * xy, yj + bx * xy + by * yy
            ii, jj, ij = ii + ax * xi + ay * yi, jj + bx * xj + by * yj, ij + bx * xi + by * yi
        lower = (
            xx / 2,
            xy, yy / 2,
            -xi, -yi, ii / 2,
            -xx, -xy, xi, xx / 2,
            -xy, -yy, yi, xy, yy / 2,
            -xj, -yj, ij, xj, yj, jj / 2,
        )  # fmt: skip
        for n in range(21):
            values[member.slots[n]] += lower[n]


def initial_stiffness(members: np.ndarray) -> FloatArray:
    """`Ten` for each member as it was built, a row a member."""
    cos, sin, length = members["initial_cos"], members["initial_sin"], members["length"]
    ii, ij, jj, along = (members[name] for name in ("k_ii", "k_ij", "k_jj", "axial"))
    at_i, at_j = (ii + ij) / length, (ij + jj) / length
    across = (at_i + at_j) / length
    translation = (
        along * cos**2 + across * sin**2,
        (along - across) * cos * sin,
        along * sin**2 + across * cos**2,
    )
    coupling = (at_i * sin, -at_i * cos, at_j * sin, -at_j * cos)
    return np.column_stack([*translation, *coupling, ii, ij, jj])
