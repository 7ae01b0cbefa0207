"""The collapse margin ratio of FEMA P695 (2009), chapter 7 and appendix B."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sidesway.errors import InputError, suggest
from sidesway.fragility.curves import Lognormal
from sidesway.fragility.p695_design import CATEGORIES

# The dispersion that each quality rating stands for
RATINGS = {"superior": 0.10, "good": 0.20, "fair": 0.35, "poor": 0.50}

_TARGET_EPSILON = {"B": 1.0, "C": 1.0} | {name: c.epsilon for name, c in CATEGORIES.items()}


class CollapseMargin(NamedTuple):
    cmr: float  # the median capacity over the MCE intensity
    ssf: float  # the spectral shape factor
    acmr: float  # their product
    beta_total: float
    acmr_10: float  # the least ACMR for 10% collapse at the MCE: the limit for a group's mean
    acmr_20: float  # and for 20%: the limit for one archetype
    probability_at_mce: float


def collapse_margin(
    median: float,
    s_mt: float,
    period: float,
    ductility: float,
    category: str = "Dmax",
    quality: tuple[float, float, float] = (0.2, 0.2, 0.2),
    *,
    near_field: float = 0.0,
    selected: bool = False,
) -> CollapseMargin:
    """The margin of a median collapse capacity over the MCE, and what FEMA P695 asks of it.

    Args:
        median: The median collapse intensity, as Sa in g.
        s_mt: The MCE intensity at the code period, in g.
        period: The code period, in s.
        ductility: The period-based ductility, from a pushover.
        category: The seismic design category: "Dmax", "Dmin", "Cmax", "Cmin", "Bmax" or "Bmin".
        quality: The dispersions for the design requirements, the test data and the model. The
            ratings from "superior" to "poor" are 0.1, 0.2, 0.35 and 0.5.
        near_field: The share of the records that are of P695's near-field set, the rest being of
            its far-field set.
        selected: Whether the records were selected for the site. They then have the shape of its
            rare motions already, and the shape factor is 1.

    Returns:
        The ratios, the total dispersion (not rounded) and the probability of collapse at the MCE.
    """
    if category not in _TARGET_EPSILON:
        raise InputError(f'Unknown category "{category}". {suggest(category, _TARGET_EPSILON)}')
    if not (median > 0 and s_mt > 0 and period > 0 and ductility >= 1):
        raise InputError("median, s_mt and period must be above 0, and ductility 1 or more.")
    if not 0 <= near_field <= 1:
        raise InputError(f"near_field is a share of the records, from 0 to 1; found {near_field}.")
    ssf = 1.0 if selected else shape_factor(period, ductility, category, near_field)
    beta, cmr = total_dispersion(ductility, quality), median / s_mt
    limits = acceptable_margin(beta, 0.1), acceptable_margin(beta, 0.2)
    at_mce = probability_at_mce(cmr * ssf, beta)
    return CollapseMargin(*map(float, (cmr, ssf, cmr * ssf, beta, *limits, at_mce)))


def shape_factor(period: float, ductility: float, category: str, near_field: float) -> float:
    """What the median capacity gains under motions with the spectral shape of rare ones."""
    sensitivity = 0.14 * (min(ductility, 8) - 1) ** 0.42  # of ln(capacity) to epsilon
    far, near = 0.6 * np.clip(1.5 - period, 0, 1), 0.2 * np.clip(period - 1.5, 0, 1)
    records_epsilon = (1 - near_field) * far + near_field * near
    return math.exp(sensitivity * (_TARGET_EPSILON[category] - records_epsilon))


def total_dispersion(ductility: float, quality: Sequence[float]) -> float:
    record_to_record = min(0.1 + 0.1 * ductility, 0.4)
    return math.hypot(record_to_record, *quality)


def acceptable_margin(beta: float, probability: float) -> float:
    """The ACMR that gives this probability of collapse at the MCE."""
    return float(1 / Lognormal(1.0, beta).intensity(probability))


def probability_at_mce(acmr: float, beta: float) -> float:
    return float(Lognormal(acmr, beta).probability(1.0))
