"""The log penalty."""

import math

import numpy as np

from l12bench.linalg import Array
from l12bench.penalty.separable import Smooth


class Log(Smooth):
    """λ Σ log(1 + |x_j|/θ), with θ > 0.

    References
    ----------
    E. Candès, M. Wakin and S. Boyd, "Enhancing sparsity by reweighted ℓ1 minimization",
    J. Fourier Anal. Appl. 14(5), 2008.
    """

    name = "log"
    default_theta = 0.5

    def each(self, t: Array, lmbd: float) -> Array:
        return lmbd * np.log1p(t / self.theta)

    def slope(self, t: Array, lmbd: float) -> Array:
        return lmbd / (self.theta + t)

    def curvature(self, t: Array, lmbd: float) -> Array:
        return -self.slope(t, lmbd) / (self.theta + t)

    def turning_point(self, step: float, lmbd: float) -> float:
        return math.sqrt(step * lmbd) - self.theta
