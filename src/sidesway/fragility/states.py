"""Damage states: what the runs say of each one's capacity, and curves that do not cross."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from sidesway.fragility.curves import Lognormal
from sidesway.fragility.likelihood import BetaPrior, fitted
from sidesway.normal import log_between
from sidesway.outcome import Outcome
from sidesway.units import FloatArray

if TYPE_CHECKING:
    import pandas as pd

# The columns of the runs that a state can be on, besides the study's own demands.
LOCAL = {"column_drift": "", "isolator_displacement": "m"}  # which only some models have
DEMANDS = {"peak_drift": "", "roof_drift": "", "residual_drift": "", "peak_acceleration": "g"}
DEMANDS |= LOCAL
_FROM_ZERO = ("peak_drift", "roof_drift", "peak_acceleration")  # in proportion, while elastic

_NODES = 7  # of Gauss and Hermite, for a threshold's own dispersion
_TAILS = 5.0  # standard deviations, within which curves keep their order
_NARROWEST = 1e-3  # half a bracket, in ln(im), for derivatives
_STEP = 1e-3


@dataclass(frozen=True)
class State:
    """Reached when a demand passes a threshold, and by any collapse."""

    name: str
    demand: str  # a column of the runs
    threshold: float
    beta: float = 0.0  # of the threshold
    unit: str = ""
    by_variant: Mapping[int, float] | None = None  # thresholds, where they are varied

    def thresholds(self, variants: np.ndarray) -> FloatArray:
        own = self.by_variant or {}
        return np.array([own.get(number, self.threshold) for number in variants.tolist()])


def limit_state(drift: float) -> State:
    """One of [collapse] limit_states."""
    return State(f"drift_{100 * drift:g}pct", "peak_drift", drift)


class Brackets(NamedTuple):
    """Weighted bounds on capacities, with 0 and inf for open ends, and whose they are."""

    lower: FloatArray
    upper: FloatArray
    weight: FloatArray
    variant: np.ndarray  # its number; 0 without [vary]
    record: np.ndarray  # its name

    def where(self, rows: np.ndarray) -> "Brackets":
        return Brackets(*(column[rows] for column in self))

    def fit(self, prior: BetaPrior | None = None) -> Lognormal | None:
        if not self.weight.size:
            return None
        (lower, upper), which = np.unique(self[:2], axis=1, return_inverse=True)
        curve = fitted(lower, upper, np.bincount(which.ravel(), self.weight)[None], prior)
        return None if np.isnan(curve.median[0]) else Lognormal(curve.median[0], curve.beta[0])

    def influence(self, curve: Lognormal, prior: BetaPrior | None = None) -> FloatArray:
        """How far each moves the fitted ln(median) and ln β, to first order."""
        with np.errstate(divide="ignore"):
            low, high = np.log(self.lower / curve.median), np.log(self.upper / curve.median)
        margin = np.maximum(_NARROWEST - (high - low) / 2, 0.0)

        def at(across: int, along: int) -> FloatArray:
            centre, beta = across * _STEP * curve.beta, curve.beta * np.exp(along * _STEP)
            ends = (low - margin - centre) / beta, (high + margin - centre) / beta
            return self.weight * log_between(*ends)

        height = {(i, j): at(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)}
        slopes = np.c_[height[1, 0] - height[-1, 0], height[0, 1] - height[0, -1]] / (2 * _STEP)
        total = {point: values.sum() for point, values in height.items()}
        mixed = (total[1, 1] - total[1, -1] - total[-1, 1] + total[-1, -1]) / 4
        first, second = (total[i, j] + total[-i, -j] - 2 * total[0, 0] for i, j in ((1, 0), (0, 1)))
        information = -np.array([[first, mixed], [mixed, second]]) / _STEP**2
        information[1, 1] += prior[1] ** -2 if prior else 0.0
        return (slopes - slopes.mean(axis=0)) @ np.linalg.pinv(information) * [curve.beta, 1.0]


def brackets(runs: "pd.DataFrame", traced: bool, state: State | None = None) -> Brackets:
    """For a state, or else for collapse. `traced` says that the runs are IDA curves.

    A run that passed the threshold has reached the state, however it then ended.
    """
    variant = runs["variant"].to_numpy(int) if "variant" in runs else np.zeros(len(runs), int)
    record, im = runs["record"].to_numpy().astype(str), runs["im"].to_numpy(float)
    stood, fell = (
        (runs["outcome"] == end).to_numpy() for end in (Outcome.SURVIVED, Outcome.COLLAPSED)
    )
    ratio = np.zeros(len(runs))
    if state:
        ratio = runs[state.demand].to_numpy(float) / state.thresholds(variant)
    if traced:
        return _of_curves(variant, record, im, stood, fell, ratio, state)
    reached = (ratio >= 1).astype(float)
    if state and state.beta:
        with np.errstate(divide="ignore"):
            reached = np.nan_to_num(ndtr(np.log(ratio) / state.beta))
    reached[fell] = 1.0
    both = Brackets(
        np.r_[np.zeros_like(im), im],
        np.r_[im, np.full_like(im, np.inf)],
        np.r_[reached, (1 - reached) * stood],
        np.tile(variant, 2),
        np.tile(record, 2),
    )
    return both.where(both.weight > 1e-9)


def _of_curves(
    variant: np.ndarray,
    record: np.ndarray,
    im: FloatArray,
    stood: np.ndarray,
    fell: np.ndarray,
    ratio: FloatArray,
    state: State | None,
) -> Brackets:
    """Between two survivals the demand is interpolated, which makes the capacity exact."""
    order = np.lexsort([fell, im, record, variant])
    variant, record, im, stood, fell, ratio = (
        column[order] for column in (variant, record, im, stood, fell, ratio)
    )
    rows = np.arange(im.size)
    first = np.flatnonzero(np.r_[True, (variant[1:] != variant[:-1]) | (record[1:] != record[:-1])])
    last_stood = np.r_[-1, np.maximum.accumulate(np.where(stood, rows, -1))]
    ends = np.r_[first[1:], im.size]
    nodes, weights = np.polynomial.hermite_e.hermegauss(_NODES if state and state.beta else 1)
    parts = []
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        limit = np.exp(node * state.beta) if state else np.inf
        reached = np.minimum.reduceat(
            np.where(np.logical_or(fell, ratio >= limit), rows, im.size), first
        )
        before = last_stood[np.minimum(reached, ends)]
        has_lower, has_upper = before >= first, reached < ends
        after = reached.clip(max=im.size - 1)
        lower, upper = np.where(has_lower, im[before], 0.0), np.where(has_upper, im[after], np.inf)
        under = np.where(has_lower, ratio[before], 0.0)
        exact = has_upper & stood[after] & np.isfinite(under)
        exact &= has_lower | bool(state and state.demand in _FROM_ZERO)
        with np.errstate(all="ignore"):
            crossing = lower + (upper - lower) * (limit - under) / (ratio[after] - under)
        lower, upper = np.where(exact, crossing, lower), np.where(exact, crossing, upper)
        found = Brackets(lower, upper, np.full(first.size, weight), variant[first], record[first])
        parts.append(found.where(has_lower | has_upper))
    return Brackets(*map(np.concatenate, zip(*parts, strict=True)))


def under(curve: Lognormal, severer: Lognormal) -> Lognormal:
    """The nearest curve that is nowhere less likely than that of a severer state.

    Two lognormals with different β always cross, so the crossing is put beyond a probability of
    one in three million. The median gives way only if it is the higher.
    """
    median = np.minimum(curve.median, severer.median)
    room = np.log(severer.median / median) / _TAILS
    return Lognormal(median, np.clip(curve.beta, severer.beta - room, severer.beta + room))


def in_order(curves: Sequence[Any]) -> list[Any]:
    """Curves or None, mildest first, with each put `under` the next."""
    ordered: list[Lognormal | None] = []
    for curve in reversed(curves):
        severer = next(filter(None, ordered), None)
        ordered.insert(0, under(curve, severer) if curve and severer else curve)
    return ordered
