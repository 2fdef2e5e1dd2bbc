"""The minimax concave penalty."""

import math

import numpy as np

from l12bench.linalg import Array
from l12bench.penalty.separable import Separable


class MCP(Separable):
    """Σ λ|x_j| − x_j²/(2θ) up to |x_j| = θλ, and θλ²/2 beyond, with θ > 0.

    References
    ----------
    C.-H. Zhang, "Nearly unbiased variable selection under minimax concave penalty",
    Ann. Statist. 38(2), 2010.
    """

    name = "mcp"
    default_theta = 3.0

    def each(self, t: Array, lmbd: float) -> Array:
        t = np.minimum(t, self.theta * lmbd)
        return t * (lmbd - t / (2 * self.theta))

    def slope(self, t: Array, lmbd: float) -> Array:
        return np.maximum(lmbd - t / self.theta, 0.0)

    def shrink(self, t: Array, step: float, lmbd: float) -> Array:
        if step >= self.theta:  # the cost is concave up to θλ: hard thresholding
            return np.where(t > lmbd * math.sqrt(step * self.theta), t, 0.0)
        return np.clip((t - step * lmbd) / (1 - step / self.theta), 0.0, t)
