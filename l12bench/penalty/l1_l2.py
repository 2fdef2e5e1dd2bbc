"""The ℓ1-2 penalty, λ(‖x‖₁ − θ‖x‖₂)."""

from typing import Any

import numpy as np

from l12bench.common.checks import require_number
from l12bench.linalg import Array, norm
from l12bench.penalty.base import Penalty, Split, soft_threshold


class L1L2(Penalty):
    """λ(‖x‖₁ − θ‖x‖₂), with θ in [0, 1]. Beyond 1 it has no lower bound.

    References
    ----------
    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    name = "l1-l2"
    default_theta = 1.0
    has_split = is_homogeneous = is_symmetric = True

    def checked_theta(self, theta: Any) -> float:
        about = f"theta of the penalty {self.name}"
        require_number(about, theta, 0, 1, low_allowed=True, high_allowed=True)
        return float(theta)

    def value(self, x: Array, lmbd: float) -> float:
        return lmbd * l12(x, self.theta)

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        return prox_l12(z, step * lmbd, self.theta)

    def split(self, x: Array, lmbd: float) -> Split:
        return Split(lmbd, self.theta * lmbd / (norm(x) or 1.0) * x)


def l12(x: Array, theta: float = 1.0) -> float:
    """‖x‖₁ − θ‖x‖₂, which rounding must not make negative."""
    return max(float(np.abs(x).sum()) - theta * norm(x), 0.0)


def l12_objective(residual: Array, x: Array, lmbd: float) -> float:
    """½‖Ax − b‖² + λ(‖x‖₁ − ‖x‖₂), given the residual."""
    return _STANDARD.objective(residual, x, lmbd)


def prox_l12(z: Array, threshold: float, theta: float = 1.0) -> Array:
    """The exact proximal map (Lou and Yan), with the selection of Wu, Dong and Yin.

    When nothing survives the threshold, it keeps the first entry of largest magnitude.
    """
    shrunk = soft_threshold(z, threshold)
    length = norm(shrunk)
    if length > 0:
        shrunk *= 1.0 + theta * threshold / length
    else:
        largest = np.argmax(np.abs(z))
        cost = (1 - theta) * threshold  # of a lone entry
        shrunk[largest] = soft_threshold(z[largest], cost) if cost else z[largest]
    return shrunk


def stationarity(x: Array, correlation: Array, lmbd: float) -> float:
    """Distance from 0 to ∂F(x), over λ, given the correlation Aᴴ(b − Ax)."""
    return _STANDARD.split(x, 1.0).gap(x, correlation / lmbd)


_STANDARD = L1L2()
