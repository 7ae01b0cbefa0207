"""Collapse as the demand on a descriptor passing its capacity (Deniz, Song and Hajjar)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from sidesway.errors import InputError
from sidesway.fragility.runs import judged, traces

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class DescriptorFragility:
    """A normal capacity against the demand k1·ln(im) + k2 + sigma0·im^growth·ε."""

    capacity_mean: float
    capacity_std: float
    k1: float
    k2: float
    sigma0: float
    growth: float

    @property
    def median(self) -> float:
        """The intensity at which the mean demand meets the mean capacity."""
        return float(np.exp((self.capacity_mean - self.k2) / self.k1))

    @property
    def capacity_cov(self) -> float:
        """The coefficient of variation at collapse: the smaller, the better the descriptor."""
        return self.capacity_std / self.capacity_mean

    def probability(self, im: ArrayLike) -> Any:
        with np.errstate(divide="ignore"):
            margin = self.k1 * np.log(im) + self.k2 - self.capacity_mean
            spread = np.hypot(self.capacity_std, self.sigma0 * np.power(im, self.growth))
            return ndtr(margin / spread)


def fit_descriptor(
    runs: "pd.DataFrame", column: str = "v_r", growth: float = 0.25
) -> DescriptorFragility:
    """Fit any column of IDA runs. `growth` is 0 for a constant variance of the demand.

    Args:
        runs: A table with a row for each run, and the columns `record`, `im` and `outcome`, such as
            `Results.runs`.
        column: The column that holds the descriptor.
        growth: The power of the intensity by which the demand's standard deviation grows.

    Returns:
        A fragility in the unit of `im`.
    """
    points, last = [np.empty((2, 0))], []
    for trace in traces(judged(runs), column):
        n = trace.standing
        points.append(np.array([trace.im[:n], trace.demand[:n]]))
        if n and trace.collapsed.any() and np.isfinite(trace.demand[n - 1]):
            last.append(trace.demand[n - 1])
    if len(last) < 2:
        raise InputError(
            f"A capacity in {column} needs two records that survive, with a value of it, below "
            f"their collapse; there are {len(last)}. Add records, or runs."
        )
    table = np.hstack(points)
    im, demand = table[:, np.isfinite(table[1])]
    central = np.abs(im - im.mean()) <= im.std(ddof=1)
    im, demand = im[central], demand[central]
    if im.size < 3 or np.ptp(im) == 0:
        raise InputError(f"Too few runs survive to fit a demand in {column}. Add records, or runs.")
    k1, k2 = np.polyfit(np.log(im), demand, 1, w=im**-growth)
    if k1 <= 0:
        raise InputError(f"{column} does not grow with the intensity, so it gives no fragility.")
    sigma0 = np.std((demand - k1 * np.log(im) - k2) / im**growth)
    sigma0 *= np.sqrt(im.size / (im.size - 2))
    capacity = float(np.mean(last)), float(np.std(last, ddof=1))
    return DescriptorFragility(*capacity, float(k1), float(k2), float(sigma0), growth)
