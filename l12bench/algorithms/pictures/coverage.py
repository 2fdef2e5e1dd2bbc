"""The areas of a picture of which Φ measures nothing."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array

_HOLE = 16  # pixels a side: chance leaves no such gap in a mask that keeps a tenth
_UNSEEN = 1e-9  # of the strongest response
_SOLID = 0.5  # the share of seen pixels that have only seen neighbours: 0.002 if half are missing
_AROUND = 0.5  # of the border: a gap along one side is a hole to fill, and no background


class Coverage(NamedTuple):
    """Three disjoint sets of pixels, each as an array of height × width."""

    holes: Array  # filled in from their surroundings
    background: Array  # around an object, where there is nothing to fill in between
    excluded: Array  # known to be 0

    @property
    def empty(self) -> Array:
        """The pixels that are returned as 0."""
        return self.background | self.excluded

    @property
    def judged(self) -> Array:
        """The pixels that the measurements speak of. Small gaps between them count too."""
        return ~(self.holes | self.empty)


def reached(response: Array, axis: int) -> Array:
    """Where Φᵀ of a random vector is not 0, in any of the channels along this axis."""
    strength = np.abs(response).max(axis=axis)
    return strength > _UNSEEN * strength.max()


def seen_by(on_pixels: LinearOperator, shape: tuple[int, ...]) -> Array:
    """The pixels whose columns of Φ are not all 0."""
    probe = np.random.default_rng(0).standard_normal(on_pixels.shape[0]).astype(on_pixels.dtype)
    return reached(on_pixels.rmatvec(probe).reshape(*shape[:2], -1), axis=2)


def coverage_of(seen: Array, mask: Array | None = None) -> Coverage:
    """Sort the pixels that are not seen. `mask` holds those that may be nonzero."""
    nowhere = np.zeros(seen.shape, bool)
    excluded = nowhere if mask is None else ~mask
    if (seen | excluded).all() or not seen.any():
        return Coverage(nowhere, nowhere, excluded)
    background = _background(seen) & ~excluded
    # Nothing is missing beyond the border: mirrored, a small gap there would look like a hole.
    known = np.pad(seen | excluded | background, _HOLE, constant_values=True)
    holes = ~ndimage.grey_closing(known, _HOLE)[_HOLE:-_HOLE, _HOLE:-_HOLE]
    return Coverage(holes, background, excluded)


def _background(seen: Array) -> Array:
    """What lies around a solid area that is seen, as it does around the maps of coils."""
    border = np.ones(seen.shape, bool)
    border[1:-1, 1:-1] = False
    is_solid = ndimage.binary_erosion(seen, np.ones((3, 3))).sum() > _SOLID * seen.sum()
    if is_solid and np.mean(~seen[border]) > _AROUND:
        return ~ndimage.binary_fill_holes(seen)
    return np.zeros(seen.shape, bool)
