"""Draws of the fragility, from a bootstrap over records.

Each draw refits the data with a random weight on each record (Rubin's Bayesian bootstrap). No
weight is 0, so a small set never loses its only collapse, as it would by resampling.
"""

from typing import NamedTuple

import numpy as np

from sidesway.fragility.curves import Lognormal
from sidesway.fragility.likelihood import BetaPrior, maximise
from sidesway.units import FloatArray

_MOST_FAILURES = 0.05  # of the refits; with more, the data hardly show a rising curve
_CELLS = 200_000  # solved at once
_MOST_CELLS = 5_000_000  # a large data set gets fewer draws


class Observations(NamedTuple):
    """Bounds on capacities, with the record that each came from."""

    lower: FloatArray
    upper: FloatArray
    record: np.ndarray  # an index into `copies`
    copies: FloatArray  # how many records gave just the same observations

    @classmethod
    def independent(
        cls, lower: FloatArray, upper: FloatArray, copies: FloatArray
    ) -> "Observations":
        """Observations that share no record, in an order that does not depend on the given one."""
        order = np.lexsort([copies, upper, lower])
        order = order[copies[order] > 0]
        return cls(lower[order], upper[order], np.arange(order.size), copies[order])


def bootstrap(
    curve: Lognormal, data: Observations, prior: BetaPrior | None, draws: int, seed: int
) -> Lognormal | None:
    """Curves whose spread is the sampling uncertainty of `curve`, if the data can show it."""
    from scipy.sparse import csr_array

    n = data.copies.sum()
    if draws < 1:
        return None
    random = np.random.default_rng(seed)
    (lower, upper), bracket = np.unique(data[:2], axis=1, return_inverse=True)
    membership = csr_array((np.ones(data.record.size), (bracket.ravel(), data.record)))
    draws = min(draws, max(200, _MOST_CELLS // lower.size))
    blocks = -(-draws * max(membership.shape) // _CELLS)
    refits = []
    for block in np.array_split(range(draws), min(blocks, draws)):
        # This concentration gives a weighted mean the unbiased variance, s²/n.
        weights = n * random.dirichlet(data.copies * (n - 2) / n, block.size)
        # The prior is data too, and as uncertain as it says.
        drawn = prior and (prior[0] * random.lognormal(0, prior[1], block.size), prior[1])
        refit = maximise(lower, upper, (membership @ weights.T).T, drawn)
        refits.append([refit.median, refit.beta])
    median, beta = np.hstack(refits)
    if (failed := np.isnan(beta)).mean() > _MOST_FAILURES:
        return None
    refit = Lognormal(median[~failed], beta[~failed])
    return refit if prior else _studentised(curve, refit)


def _studentised(curve: Lognormal, refit: Lognormal) -> Lognormal:
    """Take the fit to stand to the truth as the refits stand to the fit (the bootstrap-t).

    The refits themselves repeat the fit's low bias in beta, and would put the rate too low.
    """
    beta = np.minimum(curve.beta**2 / refit.beta, 100 * curve.beta)
    error = np.log(refit.median / curve.median) / refit.beta
    return Lognormal(curve.median * np.exp(np.clip(-error * beta, -50, 50)), beta)
