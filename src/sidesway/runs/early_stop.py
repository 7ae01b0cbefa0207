"""Deciding that the rest of a record can change neither the outcome nor the peaks."""

import numpy as np

from sidesway.runs.result import at_rest
from sidesway.runs.shaking import Shaking
from sidesway.units import FloatArray

_PERIODS = np.array([0.33, 1.0, 1.4, 2.0])  # over T1: a higher mode, and the first as it softens
# What may be left of the motion, over its peak. A structure that leans can ratchet on little.
_WEAK, _WEAK_IF_UPRIGHT = 0.5, np.array([0.8, 0.8, 0.8, 0.8, 0.5])
_UPRIGHT, _CREEP = 0.2, 0.01  # of the peak drift
_MARGIN = 1.3


class EarlyStop:
    """Linear oscillators tell how the motion to come compares with the motion just ridden out."""

    def __init__(self, shaking: Shaking, period: float) -> None:
        self._window = round(2 * period / shaking.dt)
        self._felt = _linear_response(shaking.ground, shaking.dt, _PERIODS * period)
        signals = np.column_stack([self._felt, np.abs(shaking.ground).max(axis=1) + 1e-300])
        self._to_come = np.maximum.accumulate(signals[::-1])[::-1]

    def nothing_left(self, drifts: FloatArray) -> bool:
        """`drifts` is the history so far, with a column a storey."""
        now, window = len(drifts) - 1, self._window
        left = self._to_come[now] / self._to_come[0]
        if now < 2 * window or (left > _WEAK_IF_UPRIGHT).any():
            return False
        growth = (self._to_come[now, :-1] / self._felt[now - window : now].max(axis=0)).max()
        centre, peak = at_rest(drifts, window), np.abs(drifts).max(axis=0)
        amplitude = np.abs(drifts[-window:] - centre).max(axis=0)
        creep = np.abs(centre - at_rest(drifts[:-window], window)).max()
        reach = np.abs(centre) + _MARGIN * max(growth, 1.0) * amplitude
        weak = left.max() <= _WEAK or np.abs(centre).max() < _UPRIGHT * peak.max()
        return bool(weak and creep <= _CREEP * peak.max() and (reach <= peak).all())


def _linear_response(ground: FloatArray, dt: float, periods: FloatArray) -> FloatArray:
    """The size of the displacement at 5% damping: a row a step, a column a period."""
    damping, omega = 0.05, 2 * np.pi / periods
    ring_down = int(4 / (damping * omega.min() * dt))
    size = 1 << (len(ground) + ring_down).bit_length()
    forcing = 2 * np.pi * np.fft.rfftfreq(size, dt)[:, None]
    transfer = 1 / (omega**2 - forcing**2 + 2j * damping * omega * forcing)
    spectra = np.fft.rfft(ground, size, axis=0)[:, :, None] * transfer[:, None, :]
    return np.abs(np.fft.irfft(spectra, size, axis=0)[: len(ground)]).max(axis=1) + 1e-300
