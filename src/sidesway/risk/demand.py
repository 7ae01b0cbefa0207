"""Demand hazard: the annual rate at which a drift, or another demand, is exceeded."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidesway.fragility import DemandModel
from sidesway.hazard import Hazard
from sidesway.risk.integral import INTENSITIES, accumulate


def demand_rate(hazard: Hazard, model: DemandModel, demand: ArrayLike) -> Any:
    """The exact rate of exceeding each demand. It levels off at the rate of collapse.

    Args:
        hazard: The site's hazard curve.
        model: The demand model, from `fit_demand`, in the hazard curve's intensity measure and
            unit.
        demand: One level or several, in the unit of the model's demand: for drift, a ratio such as
            0.02.

    Returns:
        Rates per year, in the shape of `demand`.
    """
    chances = (partial(model.exceedance, level) for level in np.ravel(demand))
    rates = [accumulate(hazard, INTENSITIES, chance)[1] for chance in chances]
    return np.reshape(rates, np.shape(demand))[()]


def demand_at_rate(hazard: Hazard, model: DemandModel, rate: ArrayLike) -> Any:
    """The exact demand that is exceeded at each rate; inf at or under the rate of collapse.

    Args:
        hazard: The site's hazard curve.
        model: The demand model, from `fit_demand`, in the hazard curve's intensity measure and
            unit.
        rate: One rate of exceedance per year, or several.

    Returns:
        Demands in the model's unit, in the shape of `rate`.
    """
    from scipy.optimize import brentq

    def solve(wanted: float) -> float:
        def excess(log_demand: float) -> float:
            return demand_rate(hazard, model, model.a * np.exp(log_demand)) / wanted - 1

        if excess(40) >= 0:
            return np.inf
        return model.a * np.exp(brentq(excess, -40, 40, xtol=1e-8)) if excess(-40) > 0 else 0.0

    return np.reshape([solve(wanted) for wanted in np.ravel(rate)], np.shape(rate))[()]


def demand_closed_form(hazard: Hazard, model: DemandModel, rate: ArrayLike) -> Any:
    """The demand at each rate in closed form, which knows nothing of collapse (Bradley et al.).

    The three published forms are this one formula, with k the local slope of a power law, of a
    hyperbola or of the lognormal form.

    Args:
        hazard: The site's hazard curve.
        model: The demand model, from `fit_demand`, in the hazard curve's intensity measure and
            unit.
        rate: One rate of exceedance per year, or several.

    Returns:
        Demands in the model's unit, in the shape of `rate`.
    """
    im = hazard.intensity(rate)
    shift = np.exp(-((hazard.slope(im) * model.dispersion(im) / model.b) ** 2) / 2)
    return model.median(hazard.intensity(rate * shift))
