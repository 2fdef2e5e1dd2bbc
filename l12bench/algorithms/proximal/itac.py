"""ITAC: iterative thresholding with continuation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array


@dataclass(frozen=True)
class ITAC(Penalised, Iterative):
    """Proximal gradient steps while λ_k falls geometrically.

    Parameters
    ----------
    gamma : float
        γ, by which λ_k falls at each step, in (0, 1).
    lmbd0 : float
        λ₀ over ‖Aᴴb‖∞.
    step : float
        v·‖A‖², in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    From x⁰ = 0::

        λ_k     = max(λ₀γᵏ, λ)
        x^{k+1} = prox(xᵏ − vAᴴ(Axᵏ − b), vλ_k)

    where prox is the exact proximal map of the penalty, which in the paper is ‖x‖₁ − ‖x‖₂.

    References
    ----------
    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, section 2.1.
    """

    gamma: float = 0.98
    lmbd0: float = 1.0
    step: float = 0.99

    name = "ITAC"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("gamma", self.gamma, 0, 1)
        require_number("lmbd0", self.lmbd0)
        require_number("step", self.step, 0, 1)

    def schedule(self, correlation: Array, target: float) -> Iterator[tuple[float, float]]:
        """λ_k and λ_{k+1}, given Aᴴb.

        The paper's F_k(xᵏ) pairs an iterate with the λ of the step that leaves it.
        """
        first = self.lmbd0 * float(np.abs(correlation).max())
        return pairwise(max(first * self.gamma**k, target) for k in count())

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, target, _ = problem
        penalty = self.penalty_of(problem)
        v, x, correlation = A.step_size(self.step), A.zeros(), A.adjoint(b)
        for lmbd, following in self.schedule(correlation, target):
            x = penalty.prox(x + v * correlation, v, lmbd)
            yield Iterate(x, following, at_target=lmbd == target)
            correlation = A.adjoint(b - A.dot(x))
