"""The yield moment of a rectangular concrete section, from plane sections and equilibrium."""

from collections.abc import Sequence
from typing import NamedTuple

from sidesway.errors import InputError
from sidesway.models.hinges.hinge import require_positive

_STEEL_MODULUS = 200e9  # Pa


class BarLayer(NamedTuple):
    """Bars at one depth."""

    depth: float  # m, from the face in compression
    area: float  # m²


def concrete_yield_moment(
    breadth: float,
    depth: float,
    layers: Sequence[BarLayer],
    fc: float,
    fy: float,
    modulus: float,
    axial_load: float = 0.0,
) -> float:
    """The moment about mid-depth, N·m, when the deepest bars yield or the concrete reaches fc.

    Concrete follows a parabola to fc and takes no tension. Steel is elastic and then plastic.

    Args:
        breadth, depth: across and in the plane of bending, m.
        layers: the layers of longitudinal bars.
        fc, fy, modulus: the strengths of concrete and steel, and the concrete's initial modulus,
            Pa.
        axial_load: compression, N.
    """
    from scipy.optimize import brentq

    require_positive(breadth=breadth, depth=depth, fc=fc, fy=fy, modulus=modulus)
    if not layers or not all(0 < layer.depth < depth and layer.area > 0 for layer in layers):
        raise InputError("give at least one layer of bars, each with an area, inside the section.")
    at_peak, at_yield = 2 * fc / modulus, fy / _STEEL_MODULUS
    deepest = max(layer.depth for layer in layers)

    def resultants(axis: float) -> tuple[float, float]:
        """The axial force and the moment at yield, with the neutral axis at this depth."""
        curvature = at_peak / axis
        if axis < deepest:
            curvature = min(curvature, at_yield / (deepest - axis))
        # Strain over that at the peak is u, so that the concrete's stress is fc·(2u − u²).
        length = at_peak / curvature
        top, bottom = axis / length, max(axis - depth, 0.0) / length
        force = fc * breadth * length * (top**2 - bottom**2 - (top**3 - bottom**3) / 3)
        first = 2 * (top**3 - bottom**3) / 3 - (top**4 - bottom**4) / 4
        moment = fc * breadth * length**2 * first + force * (depth / 2 - axis)
        for layer in layers:
            strain = curvature * (axis - layer.depth)
            u = max(strain, 0.0) / at_peak
            stress = min(max(_STEEL_MODULUS * strain, -fy), fy) - fc * (2 * u - u**2)
            force += stress * layer.area
            moment += stress * layer.area * (depth / 2 - layer.depth)
        return force, moment

    shallow, deep = 1e-6 * depth, 5 * depth
    if not resultants(shallow)[0] < axial_load < resultants(deep)[0]:
        ratio = axial_load / (breadth * depth * fc)
        raise InputError(
            f"a gravity load of {axial_load / 1e3:,.0f} kN, {ratio:.2f} times Ag·fc, "
            "leaves the section no strength in bending."
        )
    axis = brentq(lambda axis: resultants(axis)[0] - axial_load, shallow, deep)
    return float(f"{resultants(axis)[1]:.7g}")  # the same on every machine
