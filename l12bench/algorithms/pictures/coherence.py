"""What kind of operator Φ is, learned from a few products."""

import math

import numpy as np

from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.linalg import Array, norm

_SMALLEST_SIDE = 8  # below it, chance decides whether a leak looks like white noise
_WHITE_CORRELATION, _GAUSSIAN_KURTOSIS = 0.15, 4.0  # white Gaussian noise has 0 and 3
_NO_LEAK = 1e-9


def leak_of(pixels: PixelProblem) -> Array:
    """What ΦᵀΦ adds to a small smooth shape, in units of what it keeps of it."""
    height, width = pixels.shape[1:]
    if min(height, width) < _SMALLEST_SIDE:
        return np.zeros(pixels.shape)
    shape, tall, wide = np.zeros(pixels.shape), height // 4, width // 8
    # Its mean is 0: a matrix of zeros and ones treats the mean quite unlike the rest.
    # Only in the luminance: if Φ keeps the channels apart, their noise is not of one size.
    shape[: pixels.parts, tall : 2 * tall, wide : 3 * wide] = np.repeat([1, -1], wide)
    shape /= norm(shape)
    response = pixels.normal(shape)
    kept = float(np.sum(response * shape))
    return (response - response.mean()) / kept - shape if kept > 0 else shape


def is_white(leak: Array) -> bool:
    """Whether a leak is white Gaussian noise, as that of scrambled measurements is.

    A mask keeps the leak in place, and blur or samples of k-space keep it smooth.
    """
    if norm(leak) < _NO_LEAK:
        return False
    leak, chance = leak / math.sqrt(mean_square(leak)), 3 / math.sqrt(leak.size)
    neighbours = np.mean(leak[:, 1:] * leak[:, :-1]), np.mean(leak[..., 1:] * leak[..., :-1])
    uncorrelated = max(map(abs, neighbours)) < _WHITE_CORRELATION + chance
    return bool(uncorrelated and mean_square(leak * leak) < _GAUSSIAN_KURTOSIS + 5 * chance)


def unseen_share(pixels: PixelProblem) -> float:
    """The share of the pixels that lie in holes: squares of which Φ measures nothing."""
    return float(pixels.coverage.holes.mean())
