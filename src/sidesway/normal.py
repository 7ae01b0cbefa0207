"""The standard normal distribution, where its digits are hard to keep."""

import numpy as np
from scipy.special import log_ndtr

from sidesway.units import FloatArray


def log_between(low: FloatArray, high: FloatArray) -> FloatArray:
    """ln(Φ(high) - Φ(low)), with its digits kept in either tail."""
    near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
    return near + np.log(-np.expm1(np.minimum(far - near, -1e-14)))
