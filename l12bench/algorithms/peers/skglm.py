"""The Lasso and the minimax concave penalty, by the skglm library."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from skglm.datafits import Quadratic
from skglm.penalties import L1, MCPenalty
from skglm.solvers import AndersonCD

from l12bench.algorithms.base import Outcome, Peer
from l12bench.common.checks import require_integer, require_number
from l12bench.iteration import Problem


class Skglm(Peer):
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
        return coordinate_descent(problem, self.penalty, budget, self.p0, self.max_epochs)


@dataclass(frozen=True)
class SkglmLasso(Skglm):
    """The Lasso by skglm: coordinate descent with working sets and Anderson acceleration.

    Parameters
    ----------
    p0 : int
        The size of the first working set.
    max_epochs : int
        The most sweeps over a working set.

    Notes
    -----
    Minimises ½‖Ax − b‖² + λ‖x‖₁.

    References
    ----------
    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    p0: int = 10
    max_epochs: int = 1000

    name = "skglm"

    def penalty(self, alpha: float, problem: Problem) -> L1:
        return L1(alpha)


@dataclass(frozen=True)
class SkglmMCP(Skglm):
    """The minimax concave penalty (Zhang, 2010) by skglm.

    Parameters
    ----------
    gamma : float
        The penalty is flat beyond |x_j| = `gamma`·λ, as for unit columns.
    p0 : int
        The size of the first working set.
    max_epochs : int
        The most sweeps over a working set.

    Notes
    -----
    Minimises ½‖Ax − b‖² + Σ p(|x_j|), where p′(t) = max(λ − t/γ, 0).

    References
    ----------
    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    gamma: float = 10.0
    p0: int = 10
    max_epochs: int = 20

    name = "skglm-MCP"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("gamma", self.gamma, 1)

    def penalty(self, alpha: float, problem: Problem) -> MCPenalty:
        # skglm's proximal step needs γ‖a_j‖²/m > 1 on every column that can enter.
        norms = problem.A.column_norms()
        shortest = norms[norms > 0].min() if norms.any() else 1.0
        return MCPenalty(alpha, self.gamma * problem.A.shape[0] / shortest**2)


def coordinate_descent(
    problem: Problem, penalty: Any, budget: int, p0: int, max_epochs: int
) -> Outcome:
    """skglm's AndersonCD on `penalty(alpha, problem)`."""
    A, b, lmbd, tol = problem
    alpha = lmbd / A.shape[0]  # skglm divides the squared error by m
    tolerance = 100 * tol * alpha
    solver = AndersonCD(
        max_iter=budget, max_epochs=max_epochs, p0=p0, tol=tolerance, fit_intercept=False
    )
    x, values, violation = solver.solve(
        A.matrix, b, Quadratic(), penalty(alpha, problem), run_checks=False
    )
    return Outcome(x, len(values), bool(violation <= tolerance))
