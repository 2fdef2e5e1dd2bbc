"""Penalties that are a sum of p(|x_j|), for a concave p."""

from abc import abstractmethod

import numpy as np

from l12bench.linalg import ROUNDING, Array
from l12bench.penalty.base import Penalty, Split

_NEWTON_STEPS = 60  # even at a double root, each halves the error


class Separable(Penalty):
    """Σ p(|x_j|). A subclass works on magnitudes t ≥ 0, and signs or phases are kept here."""

    has_split = is_symmetric = True

    @abstractmethod
    def each(self, t: Array, lmbd: float) -> Array:
        """p(t)."""

    @abstractmethod
    def slope(self, t: Array, lmbd: float) -> Array:
        """p′(t), from the right."""

    @abstractmethod
    def shrink(self, t: Array, step: float, lmbd: float) -> Array:
        """The u ≥ 0 that minimises ½(u − t)² + step·p(u)."""

    def value(self, x: Array, lmbd: float) -> float:
        return float(self.each(np.abs(x[x != 0]), lmbd).sum())

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        return np.sign(z) * self.shrink(np.abs(z), step, lmbd)

    def split(self, x: Array, lmbd: float) -> Split:
        if not self.has_split:
            return super().split(x, lmbd)
        weight = float(self.slope(np.zeros(1), lmbd)[0])
        return Split(weight, np.sign(x) * (weight - self.slope(np.abs(x), lmbd)))

    def better(self, t: Array, step: float, lmbd: float, low: Array, high: Array) -> Array:
        """Of two candidates for `shrink`, with high ≥ low, the one of lower cost."""
        rise, distance = self.each(high, lmbd) - self.each(low, lmbd), high - low
        mean_slope = rise / np.where(distance > 0, distance, 1.0)  # so that nothing is squared
        return np.where(step * mean_slope < t - (low + high) / 2, high, low)


class Smooth(Separable):
    """A separable penalty whose p′ is convex, so that one method gives its proximal map.

    A nonzero answer is the largest root of u + step·p′(u) = t. That function is convex, so
    Newton's method falls to the root from u = t. It keeps the digits that the published closed
    forms lose when θ is far from t.
    """

    @abstractmethod
    def curvature(self, t: Array, lmbd: float) -> Array:
        """p″(t)."""

    @abstractmethod
    def turning_point(self, step: float, lmbd: float) -> float:
        """The u at which step·p″(u) = −1. It may be negative."""

    def shrink(self, t: Array, step: float, lmbd: float) -> Array:
        lowest = np.array([max(self.turning_point(step, lmbd), 0.0)])
        has_root = t > lowest + step * self.slope(lowest, lmbd)
        u = kept = t[has_root]
        for _ in range(_NEWTON_STEPS):
            derivative = np.maximum(1 + step * self.curvature(u, lmbd), ROUNDING)
            change = (u - kept + step * self.slope(u, lmbd)) / derivative
            u = np.clip(u - change, lowest, kept)
            if (change <= ROUNDING * kept).all():
                break
        shrunk = np.zeros_like(t)
        shrunk[has_root] = self.better(kept, step, lmbd, 0 * u, u) if lowest[0] else u
        return shrunk
