"""The ℓq quasi-norm, raised to the power q."""

from l12bench.linalg import Array
from l12bench.penalty.separable import Smooth


class Lq(Smooth):
    """λ Σ |x_j|^θ, with θ in (0, 1). Its slope at 0 is infinite, so it has no split.

    References
    ----------
    R. Chartrand, "Exact reconstruction of sparse signals via nonconvex minimization",
    IEEE Signal Process. Lett. 14(10), 2007.
    """

    name = "lq"
    default_theta = 0.5
    theta_range = (0, 1)
    has_split = False

    def each(self, t: Array, lmbd: float) -> Array:
        return lmbd * t**self.theta

    def slope(self, t: Array, lmbd: float) -> Array:
        return lmbd * self.theta * t ** (self.theta - 1)

    def curvature(self, t: Array, lmbd: float) -> Array:
        return (self.theta - 1) * self.slope(t, lmbd) / t

    def turning_point(self, step: float, lmbd: float) -> float:
        return float((step * lmbd * self.theta * (1 - self.theta)) ** (1 / (2 - self.theta)))
