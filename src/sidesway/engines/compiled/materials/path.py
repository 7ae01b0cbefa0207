"""The polyline that a piecewise linear spring will follow if it keeps going.

Coordinates (x, y) are deformation and force, mirrored so that the motion is towards +x. Two
vertices with the same x are a jump in force.
"""

from typing import Any

from sidesway.engines.compiled.materials.state import inner

FAR = 1e12  # a ductility that only a runaway reaches
_VERTICES = 14  # the start, 4 to reload, 7 to join and follow the backbone, 2 to fracture

PATH = [
    ("x", "f8", _VERTICES),
    ("y", "f8", _VERTICES),
    ("vertices", "i8"),
    ("elastic_until", "f8"),  # the x at which the path leaves the unloading line
    ("far", "f8"),  # a path ends here, unless it ends sooner at zero force
]


@inner
def add(spring: Any, x: float, y: float) -> None:
    spring.x[spring.vertices], spring.y[spring.vertices] = x, y
    spring.vertices += 1


@inner
def locate(spring: Any, x: float) -> tuple[float, float, float]:
    """The force and slope at x, and where that segment ends."""
    i = 1
    while i < spring.vertices - 1 and spring.x[i] < x:
        i += 1
    slope = (spring.y[i] - spring.y[i - 1]) / (spring.x[i] - spring.x[i - 1])
    return spring.y[i - 1] + slope * (x - spring.x[i - 1]), slope, spring.x[i]
