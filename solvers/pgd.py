from collections.abc import Iterator
from typing import Any

from benchmark_utils.checks import require_number
from benchmark_utils.penalty import prox_l12
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem


class Solver(IterativeSolver):
    """Forward–backward splitting with the exact ℓ1-2 proximal map, at the fixed λ.

    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    name = "PGD"
    parameters = {"step": [0.99]}

    def check(self, A: Any) -> None:
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        v, x = A.step_size(self.step), A.zeros()
        while True:
            x = prox_l12(x - v * A.adjoint(A.dot(x) - b), v * lmbd)
            yield Iterate(x)
