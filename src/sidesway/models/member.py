"""A beam or column in its place in a frame, with the hinges that follow from that place."""

from dataclasses import dataclass
from typing import Literal

from sidesway.models.hinges import Hinge
from sidesway.models.sections import AnySection, Properties
from sidesway.models.spring import NO_DETERIORATION, Backbone, Deterioration, Spring


@dataclass(frozen=True)
class Member:
    """Storeys and places count from 0. Pairs are for the bottom or left end, and then the other."""

    kind: Literal["column", "beam"]
    storey: int
    place: int  # a column's line, or a beam's bay
    name: str  # of its section
    section: AnySection
    properties: Properties  # with the frame's factors applied
    axial_load: float = 0.0  # N
    arms: tuple[float, float] = (0.0, 0.0)  # m, rigid, through a wide column
    offsets: tuple[float, float] = (0.0, 0.0)  # m, elastic, from there to the hinge

    @property
    def deterioration(self) -> float | None:
        """Λ. Unequal sides share one reference energy, the mean of their two."""
        hinge, reverse = self.properties.hinge, self.properties.reverse
        if not (reverse and reverse.deterioration and hinge.deterioration):
            return hinge.deterioration
        other = reverse.deterioration * reverse.yield_moment / hinge.yield_moment
        return (hinge.deterioration + other) / 2

    def spring(self, stiffness: float) -> Spring:
        """The rule of its hinges, for a spring of this stiffness (N·m/rad)."""
        hinge, reverse = self.properties.hinge, self.properties.reverse
        capacity = self.deterioration
        modes = (capacity * f if capacity and f else NO_DETERIORATION for f in hinge.mode_factors)
        return Spring(
            hysteresis=self.section.hysteresis,
            stiffness=stiffness,
            **_backbone(hinge, stiffness)._asdict(),
            deterioration=Deterioration(*modes),
            pinching=self.section.pinching,
            unloading=self.section.unloading,
            negative=_backbone(reverse, stiffness) if reverse else None,
        )


def _backbone(hinge: Hinge, stiffness: float) -> Backbone:
    hardening = (hinge.cap_ratio - 1) * hinge.yield_moment / hinge.plastic_rotation
    return Backbone(
        strength=hinge.yield_moment,
        hardening=hardening / stiffness,
        plastic=hinge.plastic_rotation,
        post_capping=hinge.post_capping_rotation,
        ultimate=hinge.ultimate_rotation,
        residual=hinge.residual,
    )
