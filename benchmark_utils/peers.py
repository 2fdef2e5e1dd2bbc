"""The base of plugins that call another library's solver."""

from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from benchmark_utils.checks import InputError
from benchmark_utils.linalg import Array, is_complex
from benchmark_utils.solver_base import Problem, SparseSolver


class Outcome(NamedTuple):
    x: Array
    n_iter: int
    converged: bool


class PeerSolver(SparseSolver):
    """Libraries offer no callback, so each point of a curve is a new run with a larger budget."""

    sampling_strategy = "iteration"
    takes_sparse = True

    @abstractmethod
    def solve(self, problem: Problem, budget: int) -> Outcome:
        """Call the library, from zero, for at most `budget` of its outer iterations."""

    def check(self, A: Any) -> None:
        if isinstance(A, LinearOperator):
            raise InputError(f"{self.name} needs the entries of A, which is matrix-free")
        if is_complex(A):
            raise InputError(f"{self.name} takes real data only")
        if sparse.issparse(A) and not self.takes_sparse:
            raise InputError(f"{self.name} takes a dense A only")

    def warm_up(self) -> None:
        self.run(1)  # compiles, and loads what the library imports lazily

    def run(self, budget: int) -> None:
        if budget == 0 or self.is_trivial():
            self._outcome = Outcome(np.zeros(self.A.shape[1]), 0, self.is_trivial())
            return
        problem, x_unit, _ = self.scaled_problem()
        x, n_iter, converged = self.solve(problem, budget)
        self._outcome = Outcome(x * x_unit, n_iter, converged)

    def get_result(self) -> dict[str, Any]:
        return self._outcome._asdict()
