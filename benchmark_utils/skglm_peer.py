"""What the two skglm plugins share."""

from abc import abstractmethod
from typing import Any

from skglm.datafits import Quadratic
from skglm.solvers import AndersonCD

from benchmark_utils.checks import require_integer
from benchmark_utils.peers import Outcome, PeerSolver
from benchmark_utils.solver_base import Problem


class SkglmSolver(PeerSolver):
    """Calls AndersonCD directly, without the estimators' validation of the data."""

    p0: int
    max_epochs: int

    @abstractmethod
    def penalty(self, alpha: float, problem: Problem) -> Any: ...

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("p0", self.p0)
        require_integer("max_epochs", self.max_epochs)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        A, b, lmbd, tol = problem
        alpha = lmbd / A.shape[0]  # skglm divides the squared error by m
        tolerance = 100 * tol * alpha
        solver = AndersonCD(
            max_iter=budget,
            max_epochs=self.max_epochs,
            p0=self.p0,
            tol=tolerance,
            fit_intercept=False,
        )
        x, values, violation = solver.solve(
            A.matrix, b, Quadratic(), self.penalty(alpha, problem), run_checks=False
        )
        return Outcome(x, len(values), bool(violation <= tolerance))
