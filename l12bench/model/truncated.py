"""Normal laws cut to an interval: what a bound on x, or on a measurement, leaves of a belief."""

import math
from typing import Any

import numpy as np
from scipy.special import erfcx

from l12bench.linalg import Array

# In standard deviations. Further inside, an end has no effect; further out, the tail is
# exponential to six digits, and the exact moments would cancel to nothing.
_FAR_INSIDE, _FAR_OUT = -30.0, 1e3
_NARROW = 1e-2  # the density changes by less than this across the interval, and counts as flat


def truncated_normal(centre: Any, variance: Any, low: Any, high: Any) -> tuple[Array, Array, Array]:
    """The mean, the variance and the log of the mass of N(centre, variance) on [low, high].

    The ends may be infinite. Where they are equal, the density takes the place of the mass.

    Examples
    --------
    >>> np.round(truncated_normal(0.0, 1.0, 0.0, np.inf), 4).tolist()
    [0.7979, 0.3634, -0.6931]
    """
    deviation = np.sqrt(variance)
    with np.errstate(all="ignore"):
        # Mirrored, so that the interval runs from its likelier end `near` up to `near + width`.
        is_mirrored = high - centre < centre - low
        sign, end = np.where(is_mirrored, -1.0, 1.0), np.where(is_mirrored, high, low)
        true_near = sign * (end - centre) / deviation
        near = np.maximum(true_near, _FAR_INSIDE)
        tail, fall, far, width = erfcx(near / math.sqrt(2)), 0.0, 0.0, np.inf
        if is_two_sided := np.isfinite(np.subtract(high, low)).any():
            width = np.subtract(high, low) / deviation
            far = np.minimum(sign * (np.where(is_mirrored, low, high) - centre) / deviation, 1e150)
            fall = np.exp(-np.minimum(width, far - near) * (far + near) / 2)
            tail = tail - fall * erfcx(far / math.sqrt(2))
        hazard = math.sqrt(2 / math.pi) / tail
        shift = hazard * (1 - fall)
        spread = 1 + hazard * (near - fall * far) - shift * shift
        mean, log_mass = centre + sign * deviation * shift, np.log(tail / 2) - near * near / 2
        if (is_out := near > _FAR_OUT).any():
            depth = np.minimum(1 / near, width / 2)
            mean = np.where(is_out, end + sign * deviation * depth, mean)
            spread = np.where(is_out, np.minimum(near**-2.0, width**2 / 12), spread)
        if is_two_sided and (is_narrow := width * np.maximum(near, 1) < _NARROW).any():
            middle = near + width / 2
            log_width = np.log(np.where(width > 0, width, 1 / deviation))
            flat = log_width - (middle * middle + math.log(2 * math.pi)) / 2
            inside = end + sign * deviation * width * (0.5 - middle * width / 12)
            mean, log_mass = np.where(is_narrow, inside, mean), np.where(is_narrow, flat, log_mass)
            spread = np.where(is_narrow, width * width / 12, spread)
    return np.clip(mean, low, high), variance * np.clip(spread, 0, 1), log_mass
