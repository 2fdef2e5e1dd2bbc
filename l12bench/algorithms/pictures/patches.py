"""The slow denoiser: groups of similar patches are nearly of low rank."""

import math

import numpy as np

from l12bench.algorithms.pictures.pixels import mirrored
from l12bench.common.compiled import kernel
from l12bench.linalg import Array

# Larger patches, groups or windows took longer and gained nothing on the tuning photographs.
SIDE, GROUP, STRIDE, REACH = 5, 28, 4, 8
_PIXELS, _WINDOW = SIDE * SIDE, 2 * REACH
_WIDTH = 32  # a patch's row in memory: whole vector registers
_MARGIN = REACH + SIDE
_PLACE_BITS = 8  # a candidate's place in the window fits in these
_ROUNDING = 1e-6  # of a covariance's trace: below this, single precision cannot invert it


class PatchDenoiser:
    """Shrinks each group's weak principal components, and averages the overlapping patches.

    With C the covariance of a group and t the noise variance, G = t(C + tI)⁻¹ is the share of
    each component that a Wiener filter would remove. Removing 3G² − 2G³ instead spares strong
    components and clears weak ones, as thresholding singular values does, without an SVD.
    """

    def __init__(self) -> None:
        self._groups: list[Array] = []
        self._searches = 0

    def search(self, planes: Array) -> None:
        """Group the patches of this estimate. Each search moves the grid of first patches."""
        self._groups.clear()
        shifts = self._searches % STRIDE, (self._searches + self._searches // STRIDE) % STRIDE
        for plane in planes:
            padded = mirrored(plane, float(plane.std()) or 1.0, _MARGIN)
            rows, columns = (
                np.arange(_MARGIN - shift, _MARGIN + length, STRIDE)
                for shift, length in zip(shifts, plane.shape, strict=True)
            )
            firsts = np.add.outer(rows * padded.shape[1], columns).ravel()
            self._groups.append(_nearest_patches(padded.ravel(), padded.shape[1], firsts))
        self._searches += 1

    def __call__(self, planes: Array, variance: float) -> Array:
        """Remove white noise of this variance from each plane, in the latest groups."""
        unit, result = math.sqrt(variance), planes.copy()
        for plane, groups in zip(result, self._groups, strict=True):
            padded = mirrored(plane, unit, _MARGIN)
            noise = _noise_in_groups(padded.ravel(), padded.shape[1], groups).reshape(padded.shape)
            plane -= unit * noise[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN].astype(float)
        return result


# Indices below are unsigned: numba would test a signed one for wrapping, and not vectorise.


@kernel()
def _nearest_patches(flat: Array, width: int, firsts: Array) -> Array:
    """For each first patch, the corners of the nearest in its window, itself among them."""
    groups = np.empty((len(firsts), GROUP), np.uint32)
    distances = np.empty(_WINDOW * _WINDOW, np.float32)
    keys, itself = distances.view(np.int32), REACH * _WINDOW + REACH
    for g, first in enumerate(firsts):
        for down in range(_WINDOW):
            corner = first + (down - REACH) * width - REACH
            for across in range(_WINDOW):
                total = np.float32(0)
                for i in range(SIDE):
                    for j in range(SIDE):
                        here = flat[np.uint64(first + i * width + j)]
                        total += (flat[np.uint64(corner + i * width + j + across)] - here) ** 2
                distances[np.uint64(down * _WINDOW + across)] = total
        # Positive floats sort as their bits do, so a distance's last bits can carry its place.
        for place in range(len(keys)):
            keys[place] = ((keys[place] >> _PLACE_BITS) + 1) << _PLACE_BITS | place
        keys[itself] = itself
        for k, key in enumerate(np.partition(keys, GROUP)[:GROUP]):
            down, across = divmod(key % 2**_PLACE_BITS, _WINDOW)
            groups[g, k] = first + (down - REACH) * width + across - REACH
    return groups


@kernel()
def _invert(matrix: Array, row: Array) -> None:
    """Gauss–Jordan in place. A positive definite matrix needs no pivoting."""
    for p in range(_PIXELS):
        scale = np.float32(1) / matrix[p, p]
        matrix[p, p] = 1
        for j in range(len(row)):
            row[j] = matrix[p, j] * scale
        for i in range(_PIXELS):
            factor = matrix[i, p]
            matrix[i, p] = 0
            for j in range(len(row)):
                matrix[i, j] -= factor * row[j]
        for j in range(len(row)):
            matrix[p, j] = row[j]


@kernel()
def _noise_in_groups(flat: Array, width: int, groups: Array) -> Array:
    """What the filter removes from each pixel, for noise of variance 1."""
    patches, noise = np.zeros((GROUP, _WIDTH), np.float32), np.zeros((GROUP, _WIDTH), np.float32)
    share, square = np.zeros((_WIDTH, _WIDTH), np.float32), np.zeros((_WIDTH, _WIDTH), np.float32)
    cube, row = np.zeros_like(share), np.zeros(_WIDTH, np.float32)
    totals, weights = np.zeros_like(flat), np.zeros_like(flat)
    offsets = np.empty(_PIXELS, np.uint64)
    for i in range(_PIXELS):
        offsets[i] = i // SIDE * width + i % SIDE
    for group in groups:
        row[:] = 0
        for k in range(GROUP):
            for i in range(_PIXELS):
                patches[k, i] = flat[group[k] + offsets[i]]
                row[i] += patches[k, i]
        for k in range(GROUP):
            for i in range(_WIDTH):
                patches[k, i] -= row[i] * np.float32(1 / GROUP)

        np.dot(patches.T, patches, share)
        scale = np.float32(1 / (GROUP + _ROUNDING * np.trace(share)))
        for i in range(_WIDTH):
            for j in range(_WIDTH):
                share[i, j] *= scale
            share[i, i] += 1
        _invert(share, row)
        np.dot(share, share, square)
        np.dot(square, share, cube)
        for i in range(_WIDTH):
            for j in range(_WIDTH):
                share[i, j] = np.float32(3) * square[i, j] - np.float32(2) * cube[i, j]
        np.dot(patches, share, noise)

        # A group that keeps few components is nearly free of noise, and counts for more.
        weight = np.float32(1 / (1 + max(_WIDTH - np.trace(share), 0)))
        for k in range(GROUP):
            for i in range(_PIXELS):
                totals[group[k] + offsets[i]] += weight * noise[k, i]
                weights[group[k] + offsets[i]] += weight
    for i in range(len(flat)):
        totals[i] /= weights[i] or np.float32(1)
    return totals
