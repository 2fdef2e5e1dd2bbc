"""The smoothly clipped absolute deviation."""

import math

import numpy as np

from l12bench.linalg import Array
from l12bench.penalty.separable import Separable


class SCAD(Separable):
    """Σ p(|x_j|), where p′ is λ up to λ, falls linearly to 0 at θλ, and stays 0. θ > 2.

    References
    ----------
    J. Fan and R. Li, "Variable selection via nonconcave penalized likelihood and its oracle
    properties", J. Amer. Statist. Assoc. 96(456), 2001.
    """

    name = "scad"
    default_theta = 3.7
    theta_range = (2, math.inf)

    def each(self, t: Array, lmbd: float) -> Array:
        beyond = np.clip(t - lmbd, 0.0, (self.theta - 1) * lmbd)
        return lmbd * np.minimum(t, lmbd) + beyond * (lmbd - beyond / (2 * (self.theta - 1)))

    def slope(self, t: Array, lmbd: float) -> Array:
        return np.clip((self.theta * lmbd - t) / (self.theta - 1), 0.0, lmbd)

    def shrink(self, t: Array, step: float, lmbd: float) -> Array:
        soft, knee = np.maximum(t - step * lmbd, 0.0), self.theta * lmbd
        if step >= self.theta - 1:  # the cost is concave between λ and θλ
            high = np.where(t > knee, t, np.minimum(soft, lmbd))
            return self.better(t, step, lmbd, np.minimum(soft, lmbd), high)
        share = step / (self.theta - 1)
        return np.clip((t - share * knee) / (1 - share), soft, t)
