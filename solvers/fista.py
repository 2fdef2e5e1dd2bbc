from collections.abc import Iterator
from typing import Any

from benchmark_utils.checks import require_number
from benchmark_utils.momentum import fista
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem


class Solver(IterativeSolver):
    """Accelerated proximal gradient for the ℓ1 problem (Lasso), with a constant step.

    A. Beck and M. Teboulle, "A fast iterative shrinkage-thresholding algorithm for linear
    inverse problems", SIAM J. Imaging Sci. 2(1), 2009.
    """

    name = "FISTA"
    parameters = {"step": [0.99]}

    def check(self, A: Any) -> None:
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        return map(Iterate, fista(A, b, lmbd, A.step_size(self.step), A.zeros()))
