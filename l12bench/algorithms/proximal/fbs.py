"""FBS: accelerated forward–backward splitting."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem


@dataclass(frozen=True)
class FBS(Penalised, Iterative):
    """Forward–backward splitting with the exact proximal map and monotone acceleration.

    Parameters
    ----------
    step : float
        v·‖A‖², in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    With T(y) = prox(y − vAᴴ(Ay − b), vλ), from x⁰ = x¹ = z¹ = 0, t₀ = 0 and t₁ = 1::

        yᵏ      = xᵏ + t_{k−1}/t_k · (zᵏ − xᵏ) + (t_{k−1} − 1)/t_k · (xᵏ − x^{k−1})
        z^{k+1} = T(yᵏ)
        x^{k+1} = z^{k+1} or T(xᵏ), whichever has the lower F_tar
        t_{k+1} = (1 + √(1 + 4t_k²)) / 2

    A step takes three products with A, or four if it rejects z.

    References
    ----------
    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.

    H. Li and Z. Lin, "Accelerated proximal gradient methods for nonconvex programming",
    NeurIPS 2015.
    """

    step: float = 0.99

    name = "FBS"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        penalty = self.penalty_of(problem)
        v, t_before, t = A.step_size(self.step), 0.0, 1.0
        # The gradient step is affine, so y's is the same mixture of those from x and z.
        from_x = from_z = from_previous = v * A.adjoint(b)
        while True:
            from_y = from_x + t_before / t * (from_z - from_x)
            from_y += (t_before - 1) / t * (from_x - from_previous)
            z, plain = penalty.prox(from_y, v, lmbd), penalty.prox(from_x, v, lmbd)
            left_by_z, left_by_plain = b - A.dot(z), b - A.dot(plain)
            accepted = penalty.objective(left_by_z, z, lmbd) <= penalty.objective(
                left_by_plain, plain, lmbd
            )
            yield Iterate(z if accepted else plain)
            from_previous, from_z = from_x, z + v * A.adjoint(left_by_z)
            from_x = from_z if accepted else plain + v * A.adjoint(left_by_plain)
            t_before, t = t, (1 + math.sqrt(1 + 4 * t * t)) / 2
