"""Deciding that the rest of a record can change neither the outcome nor the peaks."""

from functools import lru_cache

import numpy as np

from sidesway.runs.result import at_rest
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

_PERIODS = np.array([0.33, 1.0, 1.4, 2.0])  # over T1: a higher mode, and the first as it softens
# What may be left of the motion, over its peak. A structure that leans can ratchet on little.
_WEAK, _WEAK_IF_UPRIGHT = 0.5, np.array([0.8, 0.8, 0.8, 0.8, 0.5])
_UPRIGHT, _CREEP = 0.2, 0.01  # of the peak drift
_MARGIN = 1.3
_DAMPING = 0.05


class EarlyStop:
    """Linear oscillators tell how the motion to come compares with the motion just ridden out."""

    def __init__(self, shaking: Shaking, period: float) -> None:
        self._window = round(2 * period / shaking.dt)
        self._felt = _linear_response(shaking.ground, shaking.dt, _PERIODS * period)
        signals = np.vstack([self._felt.T, np.abs(shaking.ground).max(axis=1) + 1e-300])
        self._to_come = np.maximum.accumulate(signals[:, ::-1], axis=1)[:, ::-1].T

    def nothing_left(self, drifts: FloatArray) -> bool:
        """`drifts` is the history so far, with a column a storey."""
        now, window = len(drifts) - 1, self._window
        left = self._to_come[now] / self._to_come[0]
        if now < 2 * window or (left > _WEAK_IF_UPRIGHT).any():
            return False
        growth = (self._to_come[now, :-1] / self._felt[now - window : now].max(axis=0)).max()
        centre, peak = at_rest(drifts, window), np.abs(drifts).max(axis=0)
        amplitude = np.abs(drifts[-window:] - centre).max(axis=0)
        reach = np.abs(centre) + _MARGIN * max(growth, 1.0) * amplitude
        if not (reach <= peak).all():
            return False
        creep = np.abs(centre - at_rest(drifts[:-window], window)).max()
        weak = left.max() <= _WEAK or np.abs(centre).max() < _UPRIGHT * peak.max()
        return bool(weak and creep <= _CREEP * peak.max())


def _linear_response(ground: FloatArray, dt: float, periods: FloatArray) -> FloatArray:
    """The size of the displacement at 5% damping: a row a step, a column a period."""
    omega = 2 * np.pi / periods
    ring_down = int(4 / (_DAMPING * omega.min() * dt))
    size = 1 << (len(ground) + ring_down).bit_length()
    spectra = np.fft.rfft(ground.T, size)[:, None] * _transfer(tuple(omega), size, dt)
    return (np.abs(np.fft.irfft(spectra, size)[:, :, : len(ground)]).max(axis=0) + 1e-300).T


@lru_cache(maxsize=16)
def _transfer(frequencies: tuple[float, ...], size: int, dt: float) -> np.ndarray:
    omega, forcing = np.array(frequencies)[:, None], 2 * np.pi * np.fft.rfftfreq(size, dt)
    return 1 / (omega**2 - forcing**2 + 2j * _DAMPING * omega * forcing)
