"""A history at another rate. Unfiltered, its high frequencies would come back as low ones."""

import math
from functools import lru_cache

import numpy as np

from sidesway.units import FloatArray

# The filter passes up to 0.32 of the new rate, and stops all from half of it.
_CUTOFF, _REACH, _KAISER = 0.8, 12, 6.0  # of the new Nyquist frequency; in new steps; β
_BLOCK = 24  # rows that a band of the filter gives at once
_GROUP = 16  # blocks in a product of matrices. For a larger one BLAS would wake its threads


def resampled(history: np.ndarray, dt: float, first: float, step: float, count: int) -> np.ndarray:
    """At `count` times `step` apart, from `first` after its own first row. Its rows are `dt` apart.

    Beyond its ends it keeps their values.
    """
    ratio, start = step / dt, first / dt
    whole = round(ratio)
    on_its_rows = abs(ratio - whole) * count < 1e-2 and abs(start - round(start)) < 1e-2
    if ratio > 1 + 1e-4 and len(history) > 1:
        stride = whole if on_its_rows and round(start) % whole == 0 else 1
        history = _filtered(history, round(ratio, 4), stride)
        ratio, whole, start = ratio / stride, whole // stride, start / stride
    last = len(history) - 1
    if on_its_rows:
        if whole == 1 and 0 <= round(start) <= len(history) - count:
            return history[round(start) :][:count]
        return history[(round(start) + whole * np.arange(count)).clip(0, last)]
    places = (start + ratio * np.arange(count)).clip(0, last)
    below = places.astype(int)
    share, above = (places - below).astype(history.dtype), np.minimum(below + 1, last)
    return (history.T.take(below, 1) * (1 - share) + history.T.take(above, 1) * share).T


def _filtered(history: np.ndarray, ratio: float, stride: int) -> np.ndarray:
    """Every `stride`th row. Past each end it goes on with its slope, so that a fall is kept."""
    bands, half = _bands(ratio, stride), math.ceil(_REACH * ratio)
    (length, columns), span = history.shape, _BLOCK * stride
    blocks = math.ceil(length / span) + len(bands) - 1
    groups = np.zeros((math.ceil(columns * blocks / _GROUP), _GROUP, span), history.dtype)
    padded = groups.reshape(-1, span)[: columns * blocks].reshape(columns, blocks * span)
    if length > half:
        padded[:, :half] = (2 * history[0] - history[half:0:-1]).T
        padded[:, half : half + length] = history.T
        padded[:, half + length :][:, :half] = (2 * history[-1] - history[-2 : -2 - half : -1]).T
    else:
        whole = np.pad(history, ((half, half), (0, 0)), "reflect", reflect_type="odd")
        padded[:, : len(whole)] = whole.T
    filtered, *others = (
        (groups @ band).reshape(-1, _BLOCK)[: columns * blocks]
        for band in bands.astype(history.dtype, copy=False)
    )
    for later, product in enumerate(others, 1):
        filtered[:-later] += product[later:]
    return filtered.reshape(columns, blocks * _BLOCK)[:, : (length - 1) // stride + 1].T


@lru_cache(maxsize=32)
def _bands(ratio: float, stride: int) -> FloatArray:
    """A windowed sinc in each column, each `stride` further on; cut into the rows of a block."""
    half, span = math.ceil(_REACH * ratio), _BLOCK * stride
    taps = np.sinc(_CUTOFF / ratio * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, _KAISER)
    matrix = np.zeros((span * (1 + math.ceil(2 * half / span)), _BLOCK))
    for column in range(_BLOCK):
        matrix[column * stride :][: len(taps), column] = taps / taps.sum()
    return matrix.reshape(-1, span, _BLOCK)
