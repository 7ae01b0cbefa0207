"""Hinges of wide-flange steel columns, after Lignos et al. (2019)."""

from sidesway.errors import InputError
from sidesway.models.hinges.hinge import Hinge, Predictor, require_positive
from sidesway.models.shapes import Shape


def steel_column_hinge(shape: Shape, fy: float, unbraced_length: float, axial_load: float) -> Hinge:
    """The hinge of a column, from its monotonic backbone.

    Args:
        shape: the column's shape.
        fy: the expected yield stress, Pa.
        unbraced_length: Lb, m.
        axial_load: the compression from gravity, N.

    Returns:
        Its backbone and deterioration, with moments in N·m and rotations in radians.
    """
    require_positive(fy=fy, unbraced_length=unbraced_length)
    p = axial_load / (shape.area * fy)
    if not 0 <= p < 1:
        raise InputError(
            f"a gravity load of {axial_load / 1e3:,.0f} kN is {p:.2f} times the squash load of "
            f"{shape.name}, and must be from 0 to below 1."
        )
    w, b, q = shape.web_slenderness, unbraced_length / shape.weak_radius, 1 - p
    interaction = 1 - p / 2 if p <= 0.2 else 9 / 8 * q
    if p <= 0.35:
        deterioration = 25_500 * w**-2.14 * b**-0.53 * q**4.92
    else:
        deterioration = 268_000 * w**-2.30 * b**-1.30 * q**1.19
    return Hinge(
        yield_moment=1.15 * shape.plastic_modulus * fy * interaction,
        cap_ratio=min(max(12.5 * w**-0.2 * b**-0.4 * q**0.4, 1.0), 1.3),
        plastic_rotation=min(294 * w**-1.7 * b**-0.7 * q**1.6, 0.20),
        post_capping_rotation=min(90 * w**-0.8 * b**-0.8 * q**2.5, 0.30),
        ultimate_rotation=0.15,
        residual=0.5 - 0.4 * p,
        deterioration=min(deterioration, 3.0),
        mode_factors=(1.0, 0.9, 1.0, 0.9),
        source="Lignos et al. (2019)",
        predictors=(
            Predictor("h/tw", w, 3.71, 57.5),
            Predictor("Lb/ry", b, 38.4, 120),
            Predictor("P/Py", p, 0, 0.75),
        ),
    )
