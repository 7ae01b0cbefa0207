"""The uncertainty of the annual rate that comes from not knowing the median or the hazard."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from sidesway.fragility import Lognormal
from sidesway.hazard import Hazard
from sidesway.risk.closed_forms import closed_form
from sidesway.risk.integral import annual_rate


class Spread(NamedTuple):
    """The distribution of the annual rate."""

    mean: float
    median: float
    beta: float  # the standard deviation of its logarithm
    interval: tuple[float, float]  # 5% to 95%, unless another level was asked for


def epistemic_closed_form(
    hazard: Hazard, fragility: Lognormal, beta_u: float, method: str = "tangent"
) -> Spread:
    """The uncertainty of the annual rate of collapse, in closed form on a power law.

    Args:
        hazard: The site's hazard curve.
        fragility: The collapse fragility, in the hazard curve's intensity measure and unit.
        beta_u: The standard deviation of ln(median capacity).
        method: How the power law is chosen: see `closed_form`.

    Returns:
        The rate's mean, median and interval, per year, and its logarithmic standard deviation.
    """
    line = closed_form(hazard, fragility, method).power_law
    mean = annual_rate(line, fragility.widened(beta_u))
    beta = np.hypot(hazard.beta_h, line.k * beta_u)
    with np.errstate(over="ignore", invalid="ignore"):
        low, median, high = (mean * np.exp(beta * (ndtri([0.05, 0.5, 0.95]) - beta / 2))).tolist()
    return Spread(float(mean), median, float(beta), (low, high))


def epistemic_monte_carlo(
    hazard: Hazard,
    fragility: Lognormal,
    beta_u: float,
    samples: int = 5000,
    seed: int = 0,
    level: float = 0.9,
) -> Spread:
    """The uncertainty of the annual rate, by the exact integral at points of a Latin hypercube.

    Args:
        hazard: The site's hazard curve.
        fragility: The collapse fragility, in the hazard curve's intensity measure and unit.
        beta_u: The standard deviation of ln(median capacity).
        samples: How many points.
        seed: The seed of the random numbers.
        level: The confidence level of the interval.

    Returns:
        The rate's mean, median and interval, per year, and its logarithmic standard deviation.
    """
    z = ndtri((np.arange(samples) + 0.5) / samples)
    medians = fragility.median * np.exp(beta_u * z)
    shuffled = np.random.default_rng(seed).permutation(z)
    factors = np.exp(hazard.beta_h * (shuffled - hazard.beta_h / 2))  # the curve is the mean one
    rates = factors * annual_rate(hazard, Lognormal(medians, fragility.beta))
    low, median, high = np.quantile(rates, [(1 - level) / 2, 0.5, (1 + level) / 2]).tolist()
    beta = float(np.log(rates).std()) if rates.all() else np.inf
    return Spread(float(rates.mean()), median, beta, (low, high))
