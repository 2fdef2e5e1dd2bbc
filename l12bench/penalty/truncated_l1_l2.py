"""The truncated ℓ1-2 penalty."""

from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_integer
from l12bench.linalg import Array, norm
from l12bench.penalty.base import Penalty, Split
from l12bench.penalty.l1_l2 import l12, prox_l12


class TruncatedL1L2(Penalty):
    """ℓ1-2 of all but the θ largest entries. θ is a count below n, and has no default.

    References
    ----------
    T.-H. Ma, Y. Lou and T.-Z. Huang, "Truncated ℓ1-2 models for sparse recovery and rank
    minimization", SIAM J. Imaging Sci. 10(3), 2017.
    """

    name = "truncated-l1-l2"
    has_split = is_homogeneous = True

    def checked_theta(self, theta: Any) -> int:
        if theta is None:
            raise InputError(f"the penalty {self.name} needs theta: how many entries it spares")
        theta = int(theta) if isinstance(theta, float) and theta.is_integer() else theta
        require_integer(f"theta of the penalty {self.name}", theta, minimum=0)
        return int(theta)

    def check(self, A: Any) -> None:
        if self.theta >= A.shape[1]:
            raise InputError(
                f"theta of the penalty {self.name} must be below n = {A.shape[1]}, got {self.theta}"
            )

    def _penalised(self, x: Array) -> Array:
        """Whether each entry is outside the θ largest."""
        is_penalised = np.ones(len(x), bool)
        if self.theta:
            is_penalised[np.abs(x).argpartition(-self.theta)[-self.theta :]] = False
        return is_penalised

    def value(self, x: Array, lmbd: float) -> float:
        return lmbd * l12(x[self._penalised(x)])

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        x, rest = np.array(z, np.result_type(z, float)), self._penalised(z)
        x[rest] = prox_l12(x[rest], step * lmbd)
        return x

    def split(self, x: Array, lmbd: float) -> Split:
        rest = self._penalised(x)
        return Split(lmbd, lmbd * np.where(rest, x / (norm(x[rest]) or 1.0), np.sign(x)))
