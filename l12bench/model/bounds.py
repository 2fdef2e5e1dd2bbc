"""Bounds on x. An entry rests at zero or on a bound, unless the data move it off."""

from typing import Any, NamedTuple

import numpy as np

from l12bench.linalg import Array


class Bounds(NamedTuple):
    """low ≤ 0 ≤ high: each a number, or a column with a row for each entry of x."""

    low: Any
    high: Any

    @property
    def stops(self) -> list[Array]:
        """The bounds that differ from zero and can be reached, with 0 for an entry without one."""
        ends = (np.where(np.isfinite(end), end, 0.0) for end in self)
        return [end for end in ends if end.any()]

    def times(self, factors: Array) -> "Bounds":
        """Those of x with each entry multiplied by a positive factor."""
        return type(self)(*(end * factors[:, None] if np.ndim(end) else end for end in self))

    def of(self, entries: Array) -> "Bounds":
        """Those of these entries."""
        return type(self)(*(end[entries] if np.ndim(end) else end for end in self))

    def clip(self, x: Array) -> Array:
        return np.clip(x, self.low, self.high)

    def nearest_rest(self, x: Array) -> Array:
        """For each entry, the nearest of zero and its bounds."""
        return np.where(2 * x > self.high, self.high, np.where(2 * x < self.low, self.low, 0.0))

    def can_move(self, x: Array, direction: Array) -> Array:
        """For each entry of x, whether a short step in this direction keeps within the bounds."""
        return np.where(direction > 0, x < self.high, x > self.low)


class SharedBounds(Bounds):
    """For right-hand sides with one support: a row of x is in it unless all its entries are 0."""

    stops: Any = ()

    def nearest_rest(self, x: Array) -> Array:
        return np.zeros_like(x)


NONNEGATIVE = Bounds(0.0, np.inf)
