"""The slow denoiser: groups of similar patches are nearly of low rank."""

import math

import numpy as np
from scipy import ndimage

from l12bench.algorithms.pictures.pixels import mirrored
from l12bench.common.compiled import kernel
from l12bench.linalg import Array

# Larger groups or windows took longer and gained nothing on the tuning photographs.
SIDE, GROUP, STRIDE, REACH = 4, 32, 3, 8
_WINDOW = 2 * REACH
_TAPER = 0.5  # Kaiser's β, for each pixel of a side beyond SIDE: a large patch knows its middle
_COLOUR_TAPER = 2.0  # with several planes small patches need it too: a smooth mosaic gains 1 dB
_PLACE_BITS = 8  # a candidate's place in the window fits in these
_ROUNDING = 1e-6  # of a covariance's trace: below this, single precision cannot invert it
_FAINT = 0.05  # a covariance with a smaller trace, over the noise's variance, loses 99% anyway


class PatchDenoiser:
    """Shrinks each group's weak principal components, and averages the overlapping patches.

    With C the covariance of a group and t the noise variance, G = t(C + tI)⁻¹ is the share of
    each component that a Wiener filter would remove. Removing 3G² − 2G³ instead spares strong
    components and clears weak ones, as thresholding singular values does, without an SVD.

    All planes share their groups. Within a group they are first turned to their own principal
    axes, which finds the local colour of an edge, or the local phase of a complex image.

    Parameters
    ----------
    side, stride : int
        The pixels along a patch, which are an even number, and between the groups' first patches.
    """

    def __init__(self, side: int = SIDE, stride: int = STRIDE) -> None:
        self._side, self._stride, self._margin = side, stride, REACH + side
        self._searches = 0

    def search(self, planes: Array) -> None:
        """Group the patches of this estimate. Each search moves the grid of first patches."""
        count, stride, margin = self._searches, self._stride, self._margin
        padded = self._padded(planes, float(planes.std()) or 1.0)
        flat, width = padded.reshape(len(planes), -1), padded.shape[2]
        rows, columns = (
            np.arange(margin - shift % stride, margin + length, stride)
            for shift, length in zip(
                (count, count + count // stride), planes.shape[1:], strict=True
            )
        )
        firsts = np.add.outer(rows * width, columns).ravel()
        self._groups = _nearest_patches(flat, width, self._side, firsts)
        self._offsets = np.add.outer(width * np.arange(self._side), np.arange(self._side))
        self._offsets = self._offsets.ravel().astype(np.uint64)
        self._axes = np.ones((len(firsts), 1, 1), np.float32)
        if len(planes) > 1:
            self._axes = np.linalg.eigh(_plane_covariances(flat, self._offsets, self._groups))[1]
        beta = _COLOUR_TAPER if len(planes) > 1 else _TAPER * (self._side - SIDE)
        self._taper = np.kaiser(self._side, beta).astype(np.float32)
        self._searches += 1

    def __call__(self, planes: Array, variance: float, guide: Array | None = None) -> Array:
        """Remove white noise of this variance, in the latest groups.

        Patches with more pixels than a group has members may take their covariance from a `guide`.
        """
        unit, margin = math.sqrt(variance), self._margin
        padded = self._padded(planes, unit)
        flat = padded.reshape(len(planes), -1)
        guiding = flat[:0] if guide is None else self._padded(guide, unit).reshape(flat.shape)
        taper = np.outer(self._taper, self._taper).ravel()
        totals, corners = _noise_in_groups(
            flat, guiding, self._offsets, self._groups, self._axes, taper
        )
        weights = corners.reshape(padded.shape[1:])
        for axis in (0, 1):  # from each patch's corner to its pixels
            weights = ndimage.convolve1d(weights, self._taper, axis, origin=-(self._side // 2))
        inside = np.s_[..., margin:-margin, margin:-margin]
        return planes - unit * (totals.reshape(padded.shape)[inside] / weights[inside]).astype(
            float
        )

    def _padded(self, planes: Array, unit: float) -> Array:
        return np.array([mirrored(plane, unit, self._margin) for plane in planes])


# Indices below are unsigned: numba would test a signed one for wrapping, and not vectorise.


@kernel()
def _nearest_patches(planes: Array, width: int, side: int, firsts: Array) -> Array:
    """For each first patch, the corners of the nearest in its window, itself among them."""
    groups = np.empty((len(firsts), GROUP), np.uint32)
    distances, chosen = np.empty(_WINDOW * _WINDOW, np.float32), np.empty(GROUP + 1, np.int32)
    keys, itself = distances.view(np.int32), REACH * _WINDOW + REACH
    for g in range(len(firsts)):
        corner = firsts[g] - REACH * width - REACH
        for place in range(len(keys)):
            distances[place] = 0
        for p in range(len(planes)):
            for i in range(0, side, 2):
                for j in range(0, side, 2):
                    shift = i * width + j
                    _add_distances(planes[p], width, firsts[g] + shift, corner + shift, distances)
        # Positive floats sort as their bits do, so a distance's last bits can carry its place.
        for place in range(len(keys)):
            keys[place] = ((keys[place] >> _PLACE_BITS) + 1) << _PLACE_BITS | place
        keys[itself] = itself
        limit, found = _limit_of_group(keys), 0
        for place in range(len(keys)):
            chosen[np.uint64(found)] = place
            found += keys[place] <= limit
        for k in range(GROUP):
            groups[g, k] = corner + chosen[k] // _WINDOW * width + chosen[k] % _WINDOW
    return groups


@kernel()
def _add_distances(flat: Array, width: int, first: int, corner: int, distances: Array) -> None:
    """From the 2 × 2 pixels at `first` to those at each place of the window."""
    a, b, c, d = flat[first], flat[first + 1], flat[first + width], flat[first + width + 1]
    for down in range(_WINDOW):
        top = corner + down * width
        for across in range(_WINDOW):
            distances[np.uint64(down * _WINDOW + across)] += (
                (flat[np.uint64(top + across)] - a) ** 2
                + (flat[np.uint64(top + across + 1)] - b) ** 2
                + (flat[np.uint64(top + across + width)] - c) ** 2
                + (flat[np.uint64(top + across + width + 1)] - d) ** 2
            )


@kernel()
def _limit_of_group(keys: Array) -> int:
    """A number that exactly GROUP of these distinct keys do not exceed. Counting vectorises."""
    low, high = 0, 2**31 - 1
    while low < high:
        middle, count = np.int32((low + high) // 2), np.int32(0)
        for place in range(_WINDOW * _WINDOW):
            count = np.int32(count + (keys[place] <= middle))
        if count == GROUP:
            return int(middle)
        low, high = (int(middle) + 1, high) if count < GROUP else (low, int(middle))
    return low


@kernel()
def _gather(planes: Array, offsets: Array, group: Array, patches: Array, mean: Array) -> None:
    """The patches of a group in each plane, less their mean."""
    for p in range(len(planes)):
        for i in range(len(mean)):
            mean[i] = 0
        for k in range(GROUP):
            for i in range(len(offsets)):
                patches[p, k, i] = planes[p, group[k] + offsets[i]]
            for i in range(len(mean)):
                mean[i] += patches[p, k, i]
        for k in range(GROUP):
            for i in range(len(mean)):
                patches[p, k, i] -= mean[i] * np.float32(1 / GROUP)


@kernel()
def _plane_covariances(planes: Array, offsets: Array, groups: Array) -> Array:
    """For each group, between its planes."""
    count, size = len(planes), len(offsets)
    patches, mean = np.zeros((count, GROUP, size), np.float32), np.zeros(size, np.float32)
    covariances = np.zeros((len(groups), count, count), np.float32)
    rows = patches.reshape(count, GROUP * size)
    for g in range(len(groups)):
        _gather(planes, offsets, groups[g], patches, mean)
        np.dot(rows, rows.T, covariances[g])
    return covariances


@kernel()
def _invert(matrix: Array, size: int) -> None:
    """Gauss–Jordan in place, on rows laid end to end. A positive definite matrix needs no pivoting.

    A factor clears the pivot's column: writing single entries would stall the vector loads.
    """
    row, keep = np.empty(size, np.float32), np.empty(size, np.float32)
    for p in range(size):
        scale = np.float32(1) / matrix[p * size + p]
        for j in range(size):
            keep[j] = j != p
            row[j] = scale * (matrix[np.uint64(p * size + j)] * keep[j] + np.float32(j == p))
        for i in range(size):
            factor = matrix[np.uint64(i * size + p)]
            for j in range(size):
                place = np.uint64(i * size + j)
                matrix[place] = matrix[place] * keep[j] - factor * row[j]
        for j in range(size):
            matrix[np.uint64(p * size + j)] = row[j]


@kernel()
def _remove(patches: Array, guide: Array, noise: Array, work: Array) -> float:
    """Write what the filter removes from one plane of a group. Returns the components kept.

    XᵀX and XXᵀ have the same eigenvalues, so the smaller of the two is inverted.
    """
    share, square, cube, size = work[0], work[1], work[2], work.shape[1]
    by_members, samples = size == GROUP, max(GROUP, patches.shape[1])
    if by_members:
        np.dot(guide, guide.T, share)
    else:
        np.dot(guide.T, guide, share)
    trace = np.float32(0)
    for i in range(size):
        trace += share[i, i]
    if trace < _FAINT * samples:
        for k in range(GROUP):
            for i in range(patches.shape[1]):
                noise[k, i] = patches[k, i]
        return 0.0
    scale, kept = np.float32(1 / (samples + _ROUNDING * trace)), float(size)
    for i in range(size):
        for j in range(size):
            share[i, j] *= scale
        share[i, i] += 1
    _invert(share.reshape(-1), size)
    np.dot(share, share, square)
    np.dot(square, share, cube)
    for i in range(size):
        for j in range(size):
            share[i, j] = np.float32(3) * square[i, j] - np.float32(2) * cube[i, j]
        kept -= share[i, i]
    if by_members:
        np.dot(share, patches, noise)
    else:
        np.dot(patches, share, noise)
    return max(kept, 0.0)


@kernel()
def _noise_in_groups(
    planes: Array, guide: Array, offsets: Array, groups: Array, axes: Array, taper: Array
) -> tuple[Array, Array]:
    """The weighted sums of what is removed, for noise of variance 1, and each corner's weight."""
    count, size = len(planes), len(offsets)
    stacks = np.zeros((4, count, GROUP, size), np.float32)
    rows, mean = stacks.reshape(4, count, GROUP * size), np.zeros(size, np.float32)
    work = np.zeros((3, min(size, GROUP), min(size, GROUP)), np.float32)
    totals, corners = np.zeros(planes.shape, np.float32), np.zeros(planes.shape[1], np.float32)
    patches, guiding, noise = 0, 1 if len(guide) else 0, 2
    raw = 3 if count > 1 else -1  # the stack for planes that are not on the group's own axes
    for g in range(len(groups)):
        group, kept = groups[g], 0.0
        for stack in range(guiding + 1):
            source = guide if stack else planes
            _gather(source, offsets, group, stacks[max(raw, stack)], mean)
            if count > 1:
                np.dot(axes[g].T, rows[raw], rows[stack])
        for p in range(count):
            kept += _remove(stacks[patches, p], stacks[guiding, p], stacks[noise, p], work)
        if count > 1:
            np.dot(axes[g], rows[noise], rows[raw])
        # A group that keeps few components is nearly free of noise, and counts for more.
        removed, weight = stacks[max(raw, noise)], np.float32(1 / (1 + kept))
        for k in range(GROUP):
            corners[group[k]] += weight
            for p in range(count):
                for i in range(size):
                    totals[p, group[k] + offsets[i]] += weight * taper[i] * removed[p, k, i]
    return totals, corners
