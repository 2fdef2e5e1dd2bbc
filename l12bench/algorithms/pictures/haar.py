"""The fast denoiser: neighbourhood shrinkage in the undecimated Haar frame."""

import math

import numpy as np

from l12bench.algorithms.pictures.pixels import mirrored
from l12bench.linalg import Array

LEVELS = 3
_STRIP = 2**16  # pixels at a time, so that the bands stay in the cache
# A mean of nine squares is itself noisy: at 1, half of the pure noise would count as signal.
_CAUTION = 1.7


def shrink_haar(planes: Array, variance: float, levels: int = LEVELS) -> Array:
    """Remove white noise of this variance from each plane.

    Each detail coefficient is multiplied by v / (v + t), where t is 1.7 times the variance and v
    is the mean square of its 3 × 3 neighbourhood less t, or 0. Borders are mirrored.
    """
    unit, result = math.sqrt(variance), np.empty_like(planes)
    margin = 2**levels + 1  # how far the filter reaches
    for plane, removed in zip(planes, result, strict=True):
        padded = mirrored(plane, unit, margin)
        rows = max(_STRIP // padded.shape[1], 8 * margin)
        for top in range(0, len(plane), rows):
            strip = padded[top : top + rows + 2 * margin]
            noise = _noise_in(strip.ravel(), strip.shape[1], 0, levels).reshape(strip.shape)
            removed[top : top + rows] = noise[margin:-margin, margin:-margin]
    return planes - unit * result


def _noise_in(flat: Array, width: int, level: int, levels: int) -> Array:
    """What shrinkage removes at this level and above. Rows lie end to end: shifts are slices."""
    across, down = 2**level, 2**level * width
    low, high = _split(flat, across)
    (smooth, first), (second, third) = _split(low, down), _split(high, down)
    variance = 4.0 ** (level + 1)  # the sums and differences are not normalised
    first, second, third = (
        _noise_of_band(band, width, variance) for band in (first, second, third)
    )
    is_last = level + 1 == levels
    smooth = np.zeros_like(smooth) if is_last else _noise_in(smooth, width, level + 1, levels)
    return _merge(_merge(smooth, first, down), _merge(second, third, down), across) / 16


def _split(flat: Array, shift: int) -> tuple[Array, Array]:
    return flat[:-shift] + flat[shift:], flat[:-shift] - flat[shift:]


def _merge(sums: Array, differences: Array, shift: int) -> Array:
    """The adjoint of `_split`."""
    flat = np.empty(len(sums) + shift, sums.dtype)
    flat[-shift:] = 0
    np.add(sums, differences, out=flat[:-shift])
    flat[shift:] += sums - differences
    return flat


def _noise_of_band(band: Array, width: int, variance: float) -> Array:
    energy = band * band
    for shift in (1, width):
        energy[shift:-shift] += energy[: -2 * shift] + energy[2 * shift :]
    floor = 9 * _CAUTION * variance
    band *= floor
    band /= np.maximum(energy, floor, out=energy)
    return band
