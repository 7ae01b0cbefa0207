"""The closed-form collapse rate on a power law, and its error (Bradley and Dhakal)."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sidesway.errors import InputError
from sidesway.fragility import Lognormal
from sidesway.hazard import Hazard, PowerLaw
from sidesway.risk.integral import annual_rate, deaggregation
from sidesway.units import FloatArray

_METHOD = re.compile(r"([a-z-]+)(?::(\d*\.?\d+)(?:,(\d*\.?\d+))?)?")
_Z = np.arange(-2.75, 3, 0.5)  # points for the regression; none at the median, whose weight is inf


class ClosedForm(NamedTuple):
    power_law: PowerLaw
    annual_rate: float
    error_ratio: float  # over the exact integral


class ErrorDeaggregation(NamedTuple):
    im: FloatArray
    density: FloatArray  # the closed form's integrand less the exact one
    accumulated: FloatArray  # over the exact rate, so it ends near the error ratio less 1


def closed_form(hazard: Hazard, fragility: Lognormal, method: str = "tangent") -> ClosedForm:
    """k0·median^-k·exp(k²β²/2), with the power law chosen by `method`.

    With λ the hazard at the median, the methods are:
      tangent        the tangent at the median
      tangent:0.5    the tangent where the rate is 0.5·λ
      slope:0.75     through the median, with 0.75 of the tangent's slope
      secant:10,1    through the points at 10·λ and 1·λ
      design         through the 475- and 2475-year points
      regression:2   least squares, with weights (β/|ln(im/median)|)^2

    Args:
        hazard: The site's hazard curve.
        fragility: The collapse fragility, in the hazard curve's intensity measure and unit.
        method: One of those above.

    Returns:
        The power law, the rate of collapse on it per year, and that rate over the exact one.
    """
    with np.errstate(all="ignore"):
        im, rate, k = _line(hazard, fragility, method)
        k0, exact = rate * np.power(im, k), annual_rate(hazard, fragility)
    if not (0 < k < np.inf and 0 < k0 < np.inf and exact > 0):
        raise InputError(
            f'"{method}" finds no power law: the hazard is flat or 0 near {fragility.median:.3g}.'
        )
    line = PowerLaw(float(k0), float(k))
    estimate = float(annual_rate(line, fragility))
    return ClosedForm(line, estimate, float(estimate / exact))


def error_deaggregation(
    hazard: Hazard, fragility: Lognormal, method: str = "tangent"
) -> ErrorDeaggregation:
    """The intensities from which the error of the closed form comes.

    Args:
        hazard: The site's hazard curve.
        fragility: The collapse fragility, in the hazard curve's intensity measure and unit.
        method: How the power law is chosen: see `closed_form`.

    Returns:
        200 intensities, the error's density at each, and its running total as a share of the exact
        rate.
    """
    form = closed_form(hazard, fragility, method)
    ranges = [deaggregation(curve, fragility).im for curve in (form.power_law, hazard)]
    im = np.geomspace(np.min(ranges), np.max(ranges), 200)
    rough, exact = (deaggregation(curve, fragility, im) for curve in (form.power_law, hazard))
    accumulated = rough.share * form.error_ratio - exact.share
    return ErrorDeaggregation(im, rough.density - exact.density, accumulated)


def error_sweep(
    hazard: Hazard, rates: ArrayLike, betas: ArrayLike, method: str = "tangent"
) -> FloatArray:
    """The error ratio: a row for each rate of exceeding the median, a column for each beta.

    Args:
        hazard: The site's hazard curve.
        rates: Rates per year at which the median capacity is exceeded.
        betas: Logarithmic standard deviations of the fragility.
        method: How the power law is chosen: see `closed_form`.

    Returns:
        The closed form's rate over the exact one, as an array of (rates, betas).
    """
    return np.array(
        [
            [closed_form(hazard, Lognormal(im, b), method).error_ratio for b in np.ravel(betas)]
            for im in hazard.intensity(np.ravel(rates))
        ]
    )


def _line(hazard: Hazard, fragility: Lognormal, method: str) -> tuple[float, float, float]:
    """A point of the power law, and its slope."""
    match = _METHOD.fullmatch(method.lower().replace(" ", ""))
    name, *given = match.groups() if match else ("",)
    numbers: list[Any] = [float(number) for number in given if number]
    median, rate = fragility.median, hazard.rate(fragility.median)
    match name, numbers:
        case "tangent", []:
            return median, rate, hazard.slope(median)
        case "tangent", [factor]:
            im = hazard.intensity(factor * rate)
            return im, factor * rate, hazard.slope(im)
        case "slope", [factor]:
            return median, rate, factor * hazard.slope(median)
        case "secant", [first, second] if first != second:
            return _secant(hazard, first * rate, second * rate)
        case "design", []:
            return _secant(hazard, 1 / 475, 1 / 2475)
        case "regression", [gamma]:
            x = max(fragility.beta, 0.01) * _Z
            y = np.log(hazard.rate(median * np.exp(x)))
            if (kept := np.isfinite(y)).sum() < 2:
                return median, rate, np.nan
            slope, level = np.polyfit(x[kept], y[kept], 1, w=np.abs(_Z[kept]) ** (-gamma / 2))
            return median, np.exp(level), -slope
    raise InputError(
        f'Unknown power law "{method}". Write one like: tangent, tangent:0.5, slope:0.75, '
        "secant:10,1, design, regression:2."
    )


def _secant(hazard: Hazard, first: float, second: float) -> tuple[float, float, float]:
    one, other = hazard.intensity([first, second])
    return one, first, np.log(np.divide(first, second)) / np.log(other / one)
