"""Draws of the fragility for a handful of records, from its posterior.

A bootstrap of so few has little to resample, and its intervals run wild. With a flat prior on
ln(median) and ln β, the posterior gives Student's and the χ² intervals where capacities are exact.
Wide brackets cannot bound β, so its prior is a very broad lognormal instead.
"""

import numpy as np
from scipy.special import softmax

from sidesway.fragility.curves import Lognormal
from sidesway.fragility.likelihood import BetaPrior
from sidesway.normal import log_between
from sidesway.units import FloatArray

MOST_RECORDS = 15  # beyond which the bootstrap serves

_BROAD = 0.4, 1.5  # the median of β, and the standard deviation of ln β
_POINT = 1e-5  # half the width, in ln(im), that an exact capacity is given


def posterior(
    curve: Lognormal,
    lower: FloatArray,
    upper: FloatArray,
    weights: FloatArray,
    prior: BetaPrior | None,
    draws: int,
    seed: int,
) -> Lognormal:
    """`curve` is the fit to these brackets, whose `weights` add up to the number of records."""
    (lower, upper), which = np.unique([lower, upper], axis=1, return_inverse=True)
    counts = np.bincount(which.ravel(), weights)
    with np.errstate(divide="ignore"):
        low, high = np.log(lower / curve.median) - _POINT, np.log(upper / curve.median) + _POINT
    usual, spread = prior or _BROAD
    # The grid is of ln β, and of the median's error in units of β.
    log_betas, beta_step = np.linspace(-3.0, 2.5, 56, retstep=True)
    log_betas += np.log(max(curve.beta, 0.05))
    errors, error_step = np.linspace(-3.5, 3.5, 71, retstep=True)
    log_mass = np.empty((len(log_betas), len(errors)))
    for row, log_beta in enumerate(log_betas):
        beta = np.exp(log_beta)
        within = log_between(low / beta - errors[:, None], high / beta - errors[:, None])
        # A cell spans a range of ln(median) that grows with β.
        log_mass[row] = within @ counts + log_beta - ((log_beta - np.log(usual)) / spread) ** 2 / 2
    random = np.random.default_rng(seed)
    marks = (random.permutation(draws) + random.random(draws)) / draws
    cells = np.searchsorted(softmax(log_mass).ravel().cumsum(), marks).clip(max=log_mass.size - 1)
    rows, columns = np.unravel_index(cells, log_mass.shape)
    across, along = random.random((2, draws)) - 0.5
    betas = np.exp(log_betas[rows] + beta_step * across)
    return Lognormal(curve.median * np.exp(betas * (errors[columns] + error_step * along)), betas)
