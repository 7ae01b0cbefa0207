"""From the arguments of `element` and `geomTransf` to members and springs."""

import math
from collections.abc import Mapping
from typing import Any

from sidesway.engines.compiled.arguments import counted, single, split
from sidesway.engines.compiled.materials import Unsupported
from sidesway.engines.compiled.model import Geometry, Member, Node, Point, Spring, Transformation
from sidesway.runs.description import Arguments

_GEOMETRIES: dict[str, Geometry] = {
    "Linear": "Linear",
    "PDelta": "PDelta",
    "LinearWithPDelta": "PDelta",
    "Corotational": "Corotational",
}
# By `-release`: k_ii, k_ij and k_jj over EI/L, and the fixed-end moments over w·L².
_RELEASES = {
    0: ((4.0, 2.0, 4.0), (-1 / 12, 1 / 12)),
    1: ((0.0, 0.0, 3.0), (0.0, 1 / 8)),
    2: ((3.0, 0.0, 0.0), (-1 / 8, 0.0)),
    3: ((0.0, 0.0, 0.0), (0.0, 0.0)),
}
MEMBERS = ("elasticBeamColumn", "ModElasticBeam2d")
TRUSSES = ("truss", "Truss", "corotTruss", "CorotTruss")


def member(
    given: Arguments,
    nodes: Mapping[int, Node],
    transformations: Mapping[int, Arguments],
    sections: Mapping[int, Arguments],
) -> Member:
    modified = given[0] == "ModElasticBeam2d"
    known = ("-rho",) if modified else ("-mass", "-release")
    numbers, flags = split(given[1:], *known)
    _require_massless(flags, known[0])
    tag, first, second, *properties, geometry = counted(numbers, (10,) if modified else (5, 7))
    if nodes[first].dofs != 3 or nodes[second].dofs != 3:
        raise Unsupported("its nodes must have three degrees of freedom")
    if (release := single(flags, "-release", 0)) not in _RELEASES:
        raise Unsupported(f"-release {release} is not implemented")
    factors, fixed_end = _RELEASES[release]
    area, modulus, inertia, *modifiers = (
        _section(sections[properties[0]]) if len(properties) == 1 else properties
    )
    if modified:  # its fixed-end moments stay those of a plain beam, as in OpenSees
        factors = modifiers[0], modifiers[2], modifiers[1]
    ii, ij, jj = (factor * modulus * inertia for factor in factors)
    transformation = _transformation(transformations[geometry])
    return Member(
        int(tag), (int(first), int(second)), area * modulus, (ii, ij, jj), fixed_end, transformation
    )


def _section(given: Arguments) -> list[float]:
    if given[0] != "Elastic" or len(given) != 5:
        raise Unsupported(f"section {given[0]} {given[1]} is not an Elastic one of E, A and I")
    modulus, area, inertia = split(given[2:])[0]
    return [area, modulus, inertia]


def _transformation(given: Arguments) -> Transformation:
    try:
        if given[0] not in _GEOMETRIES:
            raise Unsupported("it is not implemented")
        numbers, flags = split(given[1:], "-jntOffset")
        counted(numbers, (1,))
        offsets = counted(flags.get("-jntOffset", [0.0] * 4), (4,), "-jntOffset")
        if given[0] == "Corotational" and any(offsets):
            raise Unsupported(
                "OpenSees' tangent is wrong with -jntOffset under this geometry, "
                "so its periods and damping cannot be matched"
            )
    except Unsupported as reason:
        raise Unsupported(f"geomTransf {given[0]} {given[1]}: {reason}") from None
    return Transformation(_GEOMETRIES[given[0]], tuple(offsets))


def truss(given: Arguments, nodes: Mapping[int, Node], dimensions: int) -> Spring:
    numbers, flags = split(given[1:], "-rho", "-doRayleigh")
    _require_massless(flags, "-rho")
    tag, first, second, area, material = counted(numbers, (5,))
    (x1, y1), (x2, y2) = nodes[first].place, nodes[second].place
    if not (length := math.hypot(x2 - x1, y2 - y1)):
        raise Unsupported("it has no length")
    return Spring(
        int(tag),
        (int(first), int(second)),
        int(material),
        axis=((x2 - x1) / length, (y2 - y1) / length),
        area=area,
        length=length,
        corotational=given[0].lower() == "corottruss" and dimensions == 2,
        takes_rayleigh=_takes_rayleigh(single(flags, "-doRayleigh", 0)),
    )


def zero_length(given: Arguments, nodes: Mapping[int, Node], dimensions: int) -> list[Spring]:
    numbers, flags = split(given[1:], "-mat", "-dir", "-doRayleigh", "-orient")
    tag, first, second = map(int, counted(numbers, (3,)))
    materials = flags.get("-mat", [])
    directions = counted(flags.get("-dir", []), (len(materials),), "-dir")
    damped = _takes_rayleigh(*counted(flags.get("-doRayleigh", [0]) or [1], (1,), "-doRayleigh"))
    cos, sin = _orientation(flags.get("-orient", [1, 0, 0]))
    axes = {1: (cos, sin)}
    if dimensions == 2:
        axes[2] = (-sin, cos)
    elif sin:
        raise Unsupported("-orient is not implemented in one dimension")
    if dimensions == 2 and nodes[first].dofs == nodes[second].dofs == 3:
        axes[3] = axes[6] = (1.0, 0.0)
    if unknown := set(directions) - set(axes):
        raise Unsupported(f"-dir {min(unknown)} is not implemented in this model")
    return [
        Spring(tag, (first, second), int(material), axes[way], way > 2, takes_rayleigh=damped)
        for material, way in zip(materials, directions, strict=True)
    ]


def _orientation(numbers: list[float]) -> Point:
    """The local x axis. In a plane, OpenSees turns y to the left of it whatever y is given."""
    x1, x2, x3, *y = counted(numbers, (3, 6), "-orient")
    y1, y2, y3 = y or (-x2, x1, 0)
    if x3 or y3 or x1 * y2 - x2 * y1 <= 0:
        raise Unsupported("-orient must give axes in the model's plane, with y to the left of x")
    size = math.hypot(x1, x2)
    return x1 / size, x2 / size


def _takes_rayleigh(flag: float) -> bool:
    if flag not in (0, 1):
        raise Unsupported(f"-doRayleigh {flag} is not implemented")
    return bool(flag)


def _require_massless(flags: dict[str, list[Any]], flag: str) -> None:
    if single(flags, flag, 0.0):
        raise Unsupported(f"{flag} is not implemented; only nodes may have mass")
