from collections.abc import Iterator
from itertools import count
from typing import Any

from benchmark_utils.checks import require_flag, require_integer, require_number
from benchmark_utils.linalg import inner, norm
from benchmark_utils.momentum import momentum_weights
from benchmark_utils.penalty import soft_threshold
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem


class Solver(IterativeSolver):
    """Proximal linearised DC steps: x ← soft(y − v(Aᴴ(Ay − b) − λx/‖x‖), vλ).

    y is x or, with `extrapolate`, its extrapolation, restarted every `restart` steps and
    whenever it opposes the step. Wu, Dong and Yin do not define PLDCA: this is our reading.

    B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018.
    """

    name = "PLDCA"
    parameters = {"extrapolate": [True], "restart": [400], "step": [0.99]}

    def check(self, A: Any) -> None:
        require_flag("extrapolate", self.extrapolate)
        require_integer("restart", self.restart)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        v, weights = A.step_size(self.step), momentum_weights()
        x = y = A.zeros()
        for k in count(1):
            concave_slope = lmbd / (norm(x) or 1.0) * x
            gradient = A.adjoint(A.dot(y) - b) - concave_slope
            previous, x = x, soft_threshold(y - v * gradient, v * lmbd)
            yield Iterate(x)
            if not self.extrapolate:
                y = x
                continue
            if k % self.restart == 0 or inner(y - x, x - previous) > 0:
                weights = momentum_weights()
            y = x + next(weights) * (x - previous)
