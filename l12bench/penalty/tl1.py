"""The transformed ℓ1 penalty."""

import math

from l12bench.linalg import Array
from l12bench.penalty.separable import Smooth


class TransformedL1(Smooth):
    """λ Σ (θ + 1)|x_j|/(θ + |x_j|), with θ > 0. It tends to ℓ0 as θ falls, and to ℓ1 as it grows.

    References
    ----------
    S. Zhang and J. Xin, "Minimization of transformed L1 penalty: theory, difference of convex
    function algorithm, and robust application in compressed sensing", arXiv:1411.5735.
    """

    name = "tl1"
    default_theta = 1.0

    def each(self, t: Array, lmbd: float) -> Array:
        return lmbd * (self.theta + 1) * (t / (self.theta + t))

    def slope(self, t: Array, lmbd: float) -> Array:
        return lmbd * (self.theta + 1) / (self.theta + t) * (self.theta / (self.theta + t))

    def curvature(self, t: Array, lmbd: float) -> Array:
        return -2 * self.slope(t, lmbd) / (self.theta + t)

    def turning_point(self, step: float, lmbd: float) -> float:
        return math.cbrt(2 * step * lmbd * self.theta * (self.theta + 1)) - self.theta
