"""What a user knows of the noise, and of the structure of x. Never the values of x."""

import weakref
from typing import Any, NamedTuple

import numpy as np

from l12bench.linalg import Array


class Told(NamedTuple):
    """The keywords of `l12bench.recover` of the same names, checked. None means unknown.

    Attributes
    ----------
    weights : ndarray or None
        Each row's inverse variance, up to one scale: a vector, or of b's shape.
    intervals : (ndarray, ndarray) or None
        The ends between which each measurement lies, both of b's shape.
    groups : ndarray or None
        Each column's group, numbered from 0 without gaps.
    real : bool or None
        True if x is real although the data are complex.
    bounds : (ndarray, ndarray) or None
        The least and the largest value of each entry of x, both of length n.
    noise : float or None
        The standard deviation of the noise, in a row of weight 1.
    """

    weights: Any = None
    intervals: tuple[Array, Array] | None = None
    groups: Any = None
    real: bool | None = None
    bounds: tuple[Array, Array] | None = None
    noise: float | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """Of all that is known."""
        return tuple(name for name, value in self._asdict().items() if value is not None)

    @property
    def holds_signs_alone(self) -> bool:
        """Whether the intervals say only on which side of 0 each measurement lies."""
        if self.intervals is None:
            return False
        is_finite = np.isfinite(ends := np.array(self.intervals))
        return not (is_finite.all(axis=0).any() or ends[is_finite].any())

    def of_side(self, side: int) -> "Told":
        """For one of several right-hand sides."""
        weights, ends = self.weights, self.intervals
        return self._replace(
            weights=weights if weights is None or weights.ndim == 1 else weights[:, side],
            intervals=ends and (ends[0][:, side], ends[1][:, side]),
        )

    def in_units(self, x_unit: float, b_unit: float) -> "Told":
        """For x and b divided by these."""
        ends, bounds = self.intervals, self.bounds
        return self._replace(
            intervals=ends and (ends[0] / b_unit, ends[1] / b_unit),
            bounds=bounds and (bounds[0] / x_unit, bounds[1] / x_unit),
            noise=self.noise and self.noise / b_unit,
        )


NOTHING = Told()

# It travels with A for the reason that a layout does.
_TOLD: dict[int, Told] = {}


def attach_told(A: Any, told: Told) -> None:
    """Tie it to this very object, for as long as it lives."""
    _TOLD[id(A)] = told
    weakref.finalize(A, _TOLD.pop, id(A), None)


def told_of(A: Any) -> Told:
    """What is known of the problem whose A a solver was handed."""
    return _TOLD.get(id(A), NOTHING)
