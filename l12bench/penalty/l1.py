"""The ℓ1 norm, which gives the Lasso."""

import numpy as np

from l12bench.linalg import Array
from l12bench.penalty.base import Penalty, Split, soft_threshold


class L1(Penalty):
    """λ‖x‖₁. It has no θ.

    References
    ----------
    R. Tibshirani, "Regression shrinkage and selection via the lasso", J. R. Stat. Soc. B
    58(1), 1996.
    """

    name = "l1"
    has_split = is_homogeneous = is_symmetric = is_convex = True

    def value(self, x: Array, lmbd: float) -> float:
        return lmbd * float(np.abs(x).sum())

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        return soft_threshold(z, step * lmbd)

    def split(self, x: Array, lmbd: float) -> Split:
        return Split(lmbd, np.zeros_like(x))
