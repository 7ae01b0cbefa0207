"""What is known of each record's capacity, from its proxy and the runs that bound it.

A record's log capacity is `centre + β·(ρ·score + sqrt(1 − ρ²)·noise)`, where the score is its
proxy's standardised log capacity. The centre, the dispersion β and the proxy's correlation ρ are
all learnt from the runs, so the proxy's strength is only a place to start, and a proxy that
predicts nothing ends with ρ near 0.

A good proxy is close on most records and far out on a few, often all to one side. So the noise is
sinh-arcsinh (Jones and Pewsey), with a skew and a tail weight that are learnt too. Both fade with
ρ², since without a proxy the noise is the capacity itself, which is lognormal.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from sidesway.methods.estimates import USUAL_BETA
from sidesway.normal import log_between
from sidesway.units import FloatArray

_CENTRE_SPREAD = 0.7  # the proxy may well be twice as strong as the structure, or half
_BETA_SPREAD = 0.35  # on ln β
_FISHER_RHO, _FISHER_SPREAD = 1.1, 0.8  # on atanh ρ: most likely 0.8, and negative one time in 12
_SKEW_SPREAD = 0.5
_LOG_TAIL, _TAIL_SPREAD = 0.35, 0.25  # 0 is the normal's tail

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()

_PARTICLES = 512
_WIDEN = 1.25  # a proposal must be wider than the posterior that it samples
_ENOUGH = 0.2 * _PARTICLES  # effective particles
_MOST_PASSES = 30


class _Models(NamedTuple):
    """From log capacity to standard normal deviate and back: a row a model, a column a record."""

    location: FloatArray
    scale: FloatArray
    skew: FloatArray
    tail: FloatArray

    def capacity(self, deviate: FloatArray) -> FloatArray:
        return self.location + self.scale * np.sinh(self.tail * (np.arcsinh(deviate) + self.skew))

    def deviate(self, capacity: FloatArray) -> FloatArray:
        return np.sinh(np.arcsinh((capacity - self.location) / self.scale) / self.tail - self.skew)


class CapacityPosterior:
    """The posterior of the records' log capacities, by adaptive importance sampling."""

    def __init__(self, proxy: FloatArray, rng: np.random.Generator) -> None:
        """`proxy` holds a finite log capacity for each record."""
        spread = float(proxy.std())
        informative = spread > 1e-6
        self._score = (proxy - proxy.mean()) / spread if informative else np.zeros_like(proxy)
        beta = np.sqrt(USUAL_BETA * np.clip(spread, 0.1, 0.8)) if informative else USUAL_BETA
        self._informative = informative
        self._prior_mean = np.array([proxy.mean(), np.log(beta), _FISHER_RHO, 0.0, _LOG_TAIL])
        self._prior_spread = np.array(
            [_CENTRE_SPREAD, _BETA_SPREAD, _FISHER_SPREAD, _SKEW_SPREAD, _TAIL_SPREAD]
        )
        self._mean, self._covariance = self._prior_mean, np.diag(self._prior_spread**2)
        self._rng = rng

    def sample(self, bounds: FloatArray, models: int, each: int) -> FloatArray:
        """Log capacities between the two rows of `bounds`, shaped (models, each, records).

        The draws from one model are a Latin hypercube, so their mean is close to exact.
        """
        lower, upper = bounds
        particles, weights = self._posterior(lower, upper)
        marks = (np.arange(models) + self._rng.random()) / models
        chosen = np.searchsorted(np.cumsum(weights), marks).clip(max=len(weights) - 1)
        model = self._models(particles[chosen])
        low, high, sign = _left_tail(model.deviate(lower), model.deviate(upper))
        shape = (each, models, len(lower))
        strata = self._rng.permuted(np.broadcast_to(np.arange(each)[:, None, None], shape), axis=0)
        share = (strata + self._rng.random(shape)) / each
        start, end = ndtr(low), ndtr(high)
        deviate = sign * ndtri((start + share * (end - start)).clip(1e-300, 1 - 1e-16))
        return model.capacity(deviate).clip(lower, upper).swapaxes(0, 1)

    def _models(self, particles: FloatArray) -> _Models:
        centre, log_beta, fisher, skew, log_tail = particles.T[:, :, None]
        beta, rho = np.exp(log_beta), np.tanh(fisher.clip(-4, 4)) * self._informative
        unit = _Models(np.zeros(1), np.ones(1), rho**2 * skew, np.exp(rho**2 * log_tail))
        noise = unit.capacity(_NODES)
        mean = (noise @ _WEIGHTS)[:, None]
        scale = beta * np.sqrt((1 - rho**2) / ((noise - mean) ** 2 @ _WEIGHTS)[:, None])
        return unit._replace(location=centre + beta * rho * self._score - scale * mean, scale=scale)

    def _log_posterior(
        self, particles: FloatArray, lower: FloatArray, upper: FloatArray
    ) -> FloatArray:
        model = self._models(particles)
        within = log_between(model.deviate(lower), model.deviate(upper))
        prior = -0.5 * ((particles - self._prior_mean) / self._prior_spread) ** 2
        return within.sum(axis=1) + prior.sum(axis=1)

    def _posterior(self, lower: FloatArray, upper: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Weighted particles. Each pass draws from a normal fitted to the pass before."""
        for _ in range(_MOST_PASSES):
            half = self._rng.standard_normal((_PARTICLES // 2, self._mean.size))
            deviates = np.concatenate([half, -half])
            particles = self._mean + _WIDEN * deviates @ np.linalg.cholesky(self._covariance).T
            log_weights = self._log_posterior(particles, lower, upper)
            log_weights += 0.5 * (deviates**2).sum(axis=1)
            weights, exact = _tempered(log_weights)
            self._mean = weights @ particles
            self._covariance = np.cov(particles.T, aweights=weights)
            if exact:
                break
        return particles, weights


def _left_tail(low: FloatArray, high: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Mirror the intervals that lie to the right, where Φ has no digits left."""
    mirror = low > -high
    return np.where(mirror, -high, low), np.where(mirror, -low, high), np.where(mirror, -1.0, 1.0)


def _tempered(log_weights: FloatArray) -> tuple[FloatArray, bool]:
    """Weights, flattened if a few particles would hold them all; and whether they are exact."""
    power = 1.0
    while True:
        weights = np.exp(power * (log_weights - log_weights.max()))
        weights /= weights.sum()
        if 1 / (weights @ weights) >= _ENOUGH:
            return weights, power == 1.0
        power *= 0.6
