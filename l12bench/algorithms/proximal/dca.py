"""DCA: the difference-of-convex algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.admm import penalty_weight, ridge_step
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import ROUNDING, norm
from l12bench.penalty import soft_threshold
from l12bench.penalty.choice import WITH_SPLIT


@dataclass(frozen=True)
class DCA(Penalised, Iterative):
    """A series of convex problems, each linearised at the last answer and solved by ADMM.

    Parameters
    ----------
    rho : float
        Sets ADMM's penalty δ = `rho`·(λ/λ_max)·mean‖a_j‖², which follows the data's scale.
        The default is the solver ADMM's.
    inner_tol : float
        A convex problem counts as solved once ADMM's two residuals are under this share of
        ‖x − xᵏ‖, or under the objective's `tol` times ‖x‖. 0 leaves only the second test.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. It needs a split: see docs/models.md.

    Notes
    -----
    For ℓ1-2, from x⁰ = 0, with c = xᵏ/‖xᵏ‖ and c = 0 at first::

        x^{k+1} = argmin ½‖Ax − b‖² + λ‖x‖₁ − λ⟨c, x⟩

    So x¹ is the Lasso. Each problem carries on from the last one's x and u::

        y = argmin ‖Ay − b‖² − 2λ⟨c, y⟩ + δ‖y − x − u‖²
        x = soft(y − u, λ/δ)
        u = u + x − y

    A dense A is factorised once, through its smaller Gram matrix; any other takes conjugate
    gradients. Inner steps count as iterations. Another penalty's split gives the ℓ1 weight in
    place of λ, and the subgradient in place of λc.

    References
    ----------
    P. Yin, Y. Lou, Q. He and J. Xin, "Minimization of ℓ1-2 for compressed sensing",
    SIAM J. Sci. Comput. 37(1), 2015.
    """

    rho: float = 30.0
    inner_tol: float = 0.01

    name = "DCA"
    takes_penalties = WITH_SPLIT

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("rho", self.rho)
        require_number("inner_tol", self.inner_tol, 0, 1, low_allowed=True)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, tol = problem
        penalty, x, dual = self.penalty_of(problem), A.zeros(), A.zeros()
        weight, correlations = penalty.split(x, lmbd).weight, np.abs(A.adjoint(b))
        if (correlations <= weight).all():  # the Lasso's answer is 0, from which DCA never moves
            return
        delta = penalty_weight(A, np.mean(weight) / correlations.max(), self.rho)
        ridge = ridge_step(A, b, delta)
        while True:
            anchor, (weight, subgradient) = x, penalty.split(x, lmbd)
            threshold, tilt = weight / delta, subgradient / delta
            while True:
                y = ridge(x + dual + tilt)
                previous, x = x, soft_threshold(y - dual, threshold)
                dual = dual + x - y
                unsolved, moved = max(norm(x - y), norm(x - previous)), norm(x - anchor)
                # A short inner step proves nothing: the outer one must be short too.
                yield Iterate(x, at_target=max(unsolved, moved) <= tol * norm(x))
                if unsolved <= max(self.inner_tol * moved, max(tol, ROUNDING) * norm(x)):
                    break
