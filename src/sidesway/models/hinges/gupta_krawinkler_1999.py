"""The shear of a steel panel zone, after Gupta and Krawinkler (1999)."""

from dataclasses import dataclass

from sidesway.models.hinges.hinge import require_positive
from sidesway.models.shapes import Shape

_FARTHEST = 100  # of the backbone's last point, in yield distortions


@dataclass(frozen=True)
class PanelZone:
    """A trilinear relation of shear (N) to distortion (rad), in a panel of this size (m)."""

    width: float  # the column's depth
    height: float  # the beam's depth
    yield_shear: float  # Vy
    stiffness: float  # Ke
    flange_stiffness: float  # Kp, from γy to 4γy
    hardening: float  # the stiffness beyond 4γy, over Ke

    @property
    def yield_distortion(self) -> float:
        """γy."""
        return self.yield_shear / self.stiffness

    def corners(self) -> list[tuple[float, float]]:
        """Rotation and moment (N·m) of a spring at a corner: at γy, 4γy and 100γy."""
        gamma = self.yield_distortion
        full = self.yield_shear + 3 * gamma * self.flange_stiffness
        last = full + (_FARTHEST - 4) * gamma * self.hardening * self.stiffness
        points = ((gamma, self.yield_shear), (4 * gamma, full), (_FARTHEST * gamma, last))
        return [(rotation, shear * self.height) for rotation, shear in points]


def panel_zone(
    column: Shape,
    beam_depth: float,
    fy: float,
    doubler: float = 0.0,
    modulus: float = 200e9,
    hardening: float = 0.03,
) -> PanelZone:
    """The panel where a beam meets a column.

    Args:
        column: the column's shape.
        beam_depth: db, m.
        fy, modulus: the column's expected yield stress and its E, Pa.
        doubler: the thickness of all doubler plates together, m.
        hardening: the stiffness beyond 4γy, over the elastic one.

    Returns:
        Its trilinear relation, in SI units.
    """
    thickness, shear_modulus = column.web_thickness + doubler, modulus / 2.6
    require_positive(beam_depth=beam_depth, fy=fy, modulus=modulus, thickness=thickness)
    flanges = column.flange_width * column.flange_thickness**2
    return PanelZone(
        width=column.depth,
        height=beam_depth,
        yield_shear=0.55 * fy * column.depth * thickness,
        stiffness=0.95 * shear_modulus * column.depth * thickness,
        flange_stiffness=0.95 * shear_modulus * flanges / beam_depth,
        hardening=hardening,
    )
