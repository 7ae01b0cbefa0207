"""The force-deformation rule of a hinge or an oscillator."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from sidesway.units import FloatArray

Hysteresis = Literal["bilinear", "takeda", "imk-bilinear", "imk-peak-oriented", "imk-pinching"]

# The rule that is nearest to each of OpenSees' materials, for a proxy. Any other is peak-oriented.
NEAREST_RULE: dict[str, Hysteresis] = {
    "IMKBilin": "imk-bilinear",
    "Bilin": "imk-bilinear",
    "Steel01": "imk-bilinear",
    "Steel02": "imk-bilinear",
    "IMKPinching": "imk-pinching",
    "ModIMKPinching": "imk-pinching",
    "Hysteretic": "takeda",
}

NO_DETERIORATION = 1e9  # OpenSees reads 0 as "off" only for some exponents


class Deterioration(NamedTuple):
    """Λ of each mode: its reference energy over the positive yield strength. Off if left out."""

    strength: float = NO_DETERIORATION
    post_capping: float = NO_DETERIORATION
    reloading: float = NO_DETERIORATION  # "imk-bilinear" does not have this mode
    unloading: float = NO_DETERIORATION


class Backbone(NamedTuple):
    """The negative side of a `Spring`, in magnitudes and with the same meanings."""

    strength: float
    hardening: float
    plastic: float
    post_capping: float
    ultimate: float
    residual: float = 0.0


@dataclass(frozen=True)
class Spring:
    """A backbone and its cyclic rule, in any consistent units.

    The backbone rises to `strength`, hardens over `plastic`, then falls along the line that would
    reach zero after a further `post_capping`, and levels off at `residual`. "bilinear" hardens
    for ever, and only the Ibarra-Medina-Krawinkler (IMK) rules deteriorate or fracture.
    """

    hysteresis: Hysteresis
    stiffness: float
    strength: float  # at yield
    hardening: float  # post-yield over elastic stiffness
    plastic: float  # deformation from yield to the cap
    post_capping: float
    ultimate: float  # total deformation at fracture
    residual: float = 0.0  # over the yield strength
    deterioration: float | Deterioration = NO_DETERIORATION  # one Λ is for every mode
    pinching: tuple[float, float] = (0.5, 0.5)  # κF and κD
    unloading: float = 0.4  # Takeda: the unloading stiffness is K·μ^(-unloading)
    negative: Backbone | None = None  # if that side differs

    def __post_init__(self) -> None:
        if self.negative and self.hysteresis == "bilinear":
            raise ValueError('A "bilinear" spring cannot have unequal sides.')

    @property
    def yield_deformation(self) -> float:
        return self.strength / self.stiffness

    @property
    def cap_strength(self) -> float:
        return self.strength + self.hardening * self.stiffness * self.plastic

    def corners(self) -> list[tuple[float, float]]:
        """Deformation and force at yield, at the cap and where the residual strength begins."""
        cap, floor = self.yield_deformation + self.plastic, self.residual * self.strength
        return [
            (self.yield_deformation, self.strength),
            (cap, self.cap_strength),
            (cap + self.post_capping * (1 - floor / self.cap_strength), floor),
        ]

    def backbone(self, deformation: FloatArray) -> FloatArray:
        """The force under a push in one direction."""
        force = np.interp(deformation, *np.transpose([(0.0, 0.0), *self.corners()]))
        return force * (deformation < self.ultimate) if self.hysteresis.startswith("imk") else force

    def material(self, tag: int) -> list[Any]:
        """The arguments of OpenSees' `uniaxialMaterial`."""
        if self.hysteresis == "bilinear":
            return ["Steel01", tag, self.strength, self.stiffness, self.hardening]
        other = replace(self, negative=None, **self.negative._asdict()) if self.negative else self
        if self.hysteresis == "takeda":
            points = [value for at, force in self.corners() for value in (force, at)]
            mirrored = [-value for at, force in other.corners() for value in (force, at)]
            return ["Hysteretic", tag, *points, *mirrored, 1.0, 1.0, 0.0, 0.0, self.unloading]

        given = self.deterioration
        modes = given if isinstance(given, Deterioration) else Deterioration(*[given] * 4)
        name, lambdas, extra = {
            "imk-bilinear": ("IMKBilin", (modes.strength, modes.post_capping, modes.unloading), ()),
            "imk-peak-oriented": ("IMKPeakOriented", tuple(modes), ()),
            "imk-pinching": ("IMKPinching", tuple(modes), self.pinching),
        }[self.hysteresis]
        cyclic = [*lambdas, *[1.0] * len(lambdas), 1.0, 1.0]
        return [name, tag, self.stiffness, *self._imk_side(), *other._imk_side(), *cyclic, *extra]

    def _imk_side(self) -> list[float]:
        deformations = [self.plastic, self.post_capping, self.ultimate]
        return [*deformations, self.strength, self.cap_strength / self.strength, self.residual]
