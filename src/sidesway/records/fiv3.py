"""The filtered incremental velocity FIV3 of Dávalos and Miranda (2019), doi:10.1002/eqe.3205."""

import math

import numpy as np

from sidesway.errors import InputError
from sidesway.records.record import Record
from sidesway.units import FloatArray, G

_WINDOW = 0.7  # α: the length of a pulse, over the period
_CUT_OFF = 0.85  # β: the filter's corner frequency, times the period
_DECAY = 6  # periods, after which the filter's ringing is down to 1e-10
_LONGEST = 100.0  # s


def fiv3(record: Record, period: float) -> float:
    """The sum of the three largest pulses of one sign, in m/s, for a period in s.

    A pulse is a peak of the low-passed acceleration's integral over a moving window.
    """
    if not 0 < period <= _LONGEST:
        raise InputError(f"FIV3 needs a period above 0 and up to {_LONGEST:g} s; found {period:g}.")
    filtered = _low_passed(G * record.acceleration, record.dt, period)
    time = record.dt * np.arange(len(filtered))
    velocity = record.dt * (np.cumsum(filtered) - (filtered[0] + filtered) / 2)
    increments = velocity - np.interp(time - _WINDOW * period, time, velocity)
    return max(_three_peaks(increments), _three_peaks(-increments))


def _low_passed(acceleration: FloatArray, dt: float, period: float) -> FloatArray:
    """Through a causal Butterworth filter of the second order, until that has come to rest."""
    # By FFT, since every study takes this measure and scipy.signal takes a second to import.
    points = len(acceleration) + math.ceil(_DECAY * period / dt)
    size = 2 ** math.ceil(math.log2(points))
    s = 1j * np.fft.rfftfreq(size, dt) * period / _CUT_OFF
    return np.fft.irfft(np.fft.rfft(acceleration, size) / (s**2 + math.sqrt(2) * s + 1))[:points]


def _three_peaks(history: FloatArray) -> float:
    inner = history[1:-1]
    peaks = inner[(inner > history[:-2]) & (inner >= history[2:]) & (inner > 0)]
    return float(np.sort(peaks)[-3:].sum())
