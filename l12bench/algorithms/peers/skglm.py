"""The Lasso and its separable relatives, by the skglm library."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from skglm.datafits import Quadratic
from skglm.penalties import L0_5, L1, L2_3, SCAD, LogSumPenalty, MCPenalty
from skglm.solvers import AndersonCD

from l12bench.algorithms.base import Outcome, Peer, Penalised
from l12bench.common.checks import InputError, require_integer, require_number
from l12bench.iteration import Problem
from l12bench.penalty import STANDARD

_POWERS = {0.5: L0_5, 2 / 3: L2_3}
_WIDEST_BISECTION = 1e7  # it bisects to an absolute 1e-8, which doubles beyond this cannot resolve


class Skglm(Peer):
    """Calls AndersonCD directly, without the estimators' validation of the data."""

    p0: int
    max_epochs: int

    @abstractmethod
    def penalty(self, alpha: float, problem: Problem) -> Any: ...

    def check(self, A: Any) -> None:
        super().check(A)
        _check_budgets(self.p0, self.max_epochs)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        return coordinate_descent(problem, self.penalty, budget, self.p0, self.max_epochs)


def _check_budgets(p0: int, max_epochs: int) -> None:
    require_integer("p0", p0)
    require_integer("max_epochs", max_epochs)


@dataclass(frozen=True)
class SkglmLasso(Penalised, Peer):
    """skglm's coordinate descent with working sets and Anderson acceleration.

    Parameters
    ----------
    p0 : int
        The size of the first working set.
    max_epochs : int
        The most sweeps over a working set.
    penalty, theta : optional
        'l1', 'mcp', 'scad', 'log', or 'lq' with θ = 1/2 or 2/3. By default it is the objective's,
        or the Lasso in place of ℓ1-2.

    Notes
    -----
    Minimises ½‖Ax − b‖² + P(x). skglm divides the first term by m, and its parameters are set
    so that it has the very same minimisers.

    References
    ----------
    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    p0: int = 10
    max_epochs: int = 1000

    name = "skglm"
    takes_penalties = ("l1", "mcp", "scad", "log", "lq")

    def check(self, A: Any) -> None:
        Penalised.check(self, A)
        Peer.check(self, A)
        _check_budgets(self.p0, self.max_epochs)
        if (model := self.penalty_under(STANDARD)).name == "lq" and not _power(model.theta):
            raise InputError(f"skglm cannot take the penalty {model}: it has theta 1/2 and 2/3")

    def warm_up(self, A: Any) -> None:
        model = self.penalty_under(STANDARD)  # its θ may not suit the scale of the toy problem
        theta = model.theta if model.name == "lq" else None
        Peer.warm_up(replace(self, penalty=model.name, theta=theta), A)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        model, (A, b, lmbd, tol) = self.penalty_under(problem.penalty), problem
        theta, m, x_unit = model.theta, A.shape[0], problem.x_unit
        gain = math.sqrt(m) * problem.b_unit / x_unit  # gives A the user's scale, and undoes 1/m
        if model.name == "scad":  # its knee is at λ, so no parameter can make up for the 1/m
            problem = Problem(A.scaled(gain), gain * b, gain * gain * lmbd, tol)
        if model.name == "lq":  # the tolerance follows λ, so let that be the size of a slope
            problem = Problem(A, b, lmbd * x_unit ** (theta - 1), tol)
        if model.name == "log":
            problem, norms = Problem(A, b, lmbd / theta, tol), A.column_norms()
            if lmbd / theta > _WIDEST_BISECTION * norms[norms > 0].min() ** 2:
                raise InputError("skglm's map of the log penalty may never end: raise theta")
        penalties = {
            "l1": lambda alpha, _: L1(alpha),
            "mcp": lambda alpha, _: MCPenalty(alpha, theta * gain * gain),
            "scad": lambda alpha, _: SCAD(alpha, theta),
            "log": lambda alpha, _: LogSumPenalty(alpha * theta / x_unit, theta / x_unit),
            "lq": lambda alpha, _: _power(theta)(alpha),
        }
        # Every zero is stationary for ℓq, so its working sets come from the proximal map.
        scores = "fixpoint" if model.name == "lq" else "subdiff"
        settings = self.p0, self.max_epochs, scores
        return coordinate_descent(problem, penalties[model.name], budget, *settings)


def _power(theta: float) -> Any:
    return next((kind for q, kind in _POWERS.items() if math.isclose(q, theta, rel_tol=1e-3)), None)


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
    problem: Problem, penalty: Any, budget: int, p0: int, max_epochs: int, scores: str = "subdiff"
) -> Outcome:
    """skglm's AndersonCD on `penalty(alpha, problem)`."""
    A, b, lmbd, tol = problem
    alpha = lmbd / A.shape[0]  # skglm divides the squared error by m
    tolerance = 100 * tol * alpha
    if scores == "fixpoint":  # a distance in x, where the other is one in the gradient
        tolerance *= A.shape[0] / float(A.column_norms().max()) ** 2
    solver = AndersonCD(
        max_iter=budget,
        max_epochs=max_epochs,
        p0=p0,
        tol=tolerance,
        ws_strategy=scores,
        fit_intercept=False,
    )
    x, values, violation = solver.solve(
        A.matrix, b, Quadratic(), penalty(alpha, problem), run_checks=False
    )
    return Outcome(x, len(values), bool(violation <= tolerance))
