"""What a user knows of an image before measuring it. Never anything of the image itself."""

import math
import weakref
from typing import Any, NamedTuple, Protocol

from l12bench.common.checks import require_dense_fits
from l12bench.linalg import Array

_WORKING_COPIES = 32  # about what a solver holds at once, in double precision


class Basis(Protocol):
    """An orthonormal basis of images."""

    def analyse(self, image: Array) -> Array:
        """The coefficients, as a vector."""

    def synthesise(self, coefficients: Array) -> Array:
        """The image."""


class Layout(NamedTuple):
    """Says that x holds the coefficients of an image."""

    shape: tuple[int, ...]  # height and width, and for colour the channels
    basis: Basis
    is_real: bool = True
    on_pixels: Any = None  # Φ, if A is Φ after `basis.synthesise`: it spares two transforms
    mask: Array | None = None  # height × width: the pixels that may be nonzero. A ignores the rest


def require_image_fits(shape: tuple[int, ...]) -> None:
    """Refuse an image too large to solve for, before anything of its size is allocated."""
    sides = " x ".join(map(str, shape))
    way_out = f"That is a solver's copies of a {sides} image: choose a smaller size"
    require_dense_fits((math.prod(shape), _WORKING_COPIES), way_out=way_out)


# benchopt hands solvers a fixed set of keywords, so the layout has to travel with A. An array
# takes no attribute, and a subclass would spread to every product that a plugin computes.
_LAYOUTS: dict[int, Layout] = {}


def attach_layout(A: Any, layout: Layout) -> None:
    """Tie the layout to this very object, for as long as it lives."""
    _LAYOUTS[id(A)] = layout
    weakref.finalize(A, _LAYOUTS.pop, id(A), None)


def layout_of(A: Any) -> Layout | None:
    """The layout of the A that a solver was handed, or None if x is not an image."""
    return _LAYOUTS.get(id(A))
