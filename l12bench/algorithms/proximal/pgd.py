"""PGD: proximal gradient descent on a penalised model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem


@dataclass(frozen=True)
class PGD(Penalised, Iterative):
    """Forward–backward splitting with the penalty's exact proximal map, at the fixed λ.

    Parameters
    ----------
    step : float
        v·‖A‖², in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    From x⁰ = 0::

        x^{k+1} = prox(xᵏ − vAᴴ(Axᵏ − b), vλ)

    This is the plain method. Lou and Yan's own code accelerates it.

    References
    ----------
    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    step: float = 0.99

    name = "PGD"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        penalty = self.penalty_of(problem)
        v, x = A.step_size(self.step), A.zeros()
        while True:
            x = penalty.prox(x - v * A.adjoint(A.dot(x) - b), v, lmbd)
            yield Iterate(x)
