"""The capped ℓ1 penalty."""

import numpy as np

from l12bench.linalg import Array
from l12bench.penalty.separable import Separable


class CappedL1(Separable):
    """λ Σ min(|x_j|, θ), with θ > 0.

    References
    ----------
    T. Zhang, "Analysis of multi-stage convex relaxation for sparse regularization",
    J. Mach. Learn. Res. 11, 2010.
    """

    name = "capped-l1"
    default_theta = 1.0

    def each(self, t: Array, lmbd: float) -> Array:
        return lmbd * np.minimum(t, self.theta)

    def slope(self, t: Array, lmbd: float) -> Array:
        return np.where(t < self.theta, lmbd, 0.0)

    def shrink(self, t: Array, step: float, lmbd: float) -> Array:
        return self.better(t, step, lmbd, np.clip(t - step * lmbd, 0.0, self.theta), t)
