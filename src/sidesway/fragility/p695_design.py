"""The design categories of FEMA P695 (2009), chapter 5: spectra, code period and base shear."""

from typing import NamedTuple

import numpy as np

from sidesway.units import METRES

SHORTEST_PERIOD = 0.25  # s


class Category(NamedTuple):
    """A seismic design category, with its spectral accelerations in g."""

    s_ms: float  # of the maximum considered earthquake, at short periods
    s_m1: float  # and at 1 s
    s_ds: float  # for design, as tabulated: two thirds of those, rounded
    s_d1: float
    epsilon: float  # of its rare ground motions

    @property
    def corner_period(self) -> float:
        """T_s in s, which parts short periods from long ones."""
        return round(self.s_m1 / self.s_ms, 6)

    def s_mt(self, period: float) -> float:
        """The MCE intensity in g at a period in s."""
        return min(self.s_ms, self.s_m1 / period)

    def code_period(self, system: str, height: float) -> float:
        """C_u·T_a in s, for the roof's height in m."""
        c_t, x = SYSTEMS[system]
        c_u = np.interp(self.s_d1, (0.1, 0.15, 0.2, 0.3), (1.7, 1.6, 1.5, 1.4))
        return max(float(c_u * c_t * (height / METRES["ft"]) ** x), SHORTEST_PERIOD)

    def design_shear(self, r: float, period: float) -> float:
        """C_s, the design base shear over the weight, for a response modification factor R."""
        if period <= self.corner_period:
            return max(self.s_ds / r, 0.01)
        return max(self.s_d1 / (period * r), 0.044 * self.s_ds, 0.01)


CATEGORIES = {
    "Dmax": Category(1.5, 0.9, 1.0, 0.6, 1.5),
    "Dmin": Category(0.75, 0.3, 0.5, 0.2, 1.0),
    "Cmax": Category(0.75, 0.3, 0.5, 0.2, 1.0),
    "Cmin": Category(0.5, 0.2, 0.33, 0.133, 1.0),
    "Bmax": Category(0.5, 0.2, 0.33, 0.133, 1.0),
    "Bmin": Category(0.25, 0.1, 0.167, 0.067, 1.0),
}

# C_t and x of ASCE 7's approximate period, for a height in feet
SYSTEMS = {
    "steel-moment-frame": (0.028, 0.8),
    "concrete-moment-frame": (0.016, 0.9),
    "eccentrically-braced-frame": (0.03, 0.75),
    "buckling-restrained-braced-frame": (0.03, 0.75),
    "other": (0.02, 0.75),
}
