"""What a regression gives, and whether its inputs were within the tests behind it."""

from dataclasses import dataclass
from typing import NamedTuple

from sidesway.errors import InputError


class Predictor(NamedTuple):
    """An input of a regression, and the range of the tests to which it was fitted."""

    symbol: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Hinge:
    """The parameters of an Ibarra-Medina-Krawinkler hinge. Rotations are in radians."""

    yield_moment: float  # My, N·m
    cap_ratio: float  # Mc/My
    plastic_rotation: float  # θp, from yield to the peak
    post_capping_rotation: float  # θpc, from the peak to zero moment
    ultimate_rotation: float  # θu
    residual: float  # over My
    deterioration: float | None  # Λ of strength: the reference energy is Λ·My
    # Each mode's Λ over that of strength: strength, post-capping, reloading and unloading.
    # None switches a mode off.
    mode_factors: tuple[float | None, ...] = (1.0, 1.0, 1.0, 1.0)
    source: str = ""
    predictors: tuple[Predictor, ...] = ()

    @property
    def out_of_range(self) -> list[Predictor]:
        """The inputs for which the regression is an extrapolation."""
        return [each for each in self.predictors if not each.low <= each.value <= each.high]


def require_positive(**values: float) -> None:
    """A power of a negative number would be complex."""
    for name, value in values.items():
        if not value > 0:
            raise InputError(f"{name} must be above 0; found {value:g}.")
