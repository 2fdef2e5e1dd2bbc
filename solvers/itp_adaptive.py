from collections.abc import Iterator
from typing import Any

from benchmark_utils.adaptive.descent import descend
from benchmark_utils.adaptive.search import Settings, search_support, significant_refit
from benchmark_utils.adaptive.workspace import prepare
from benchmark_utils.checks import require_flag, require_integer, require_number
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem, small_step


class Solver(IterativeSolver):
    """Thresholding pursuit whose continuation follows the residual. It needs no s, σ or ‖A‖².

    It ends at a critical point of F_tar or, with `debias`, on a least-squares refit.
    This benchmark's own method, built on ITP-C (Wu, Dong and Yin, arXiv:2606.05657):
    see docs/itp-adaptive.md.
    """

    name = "ITP-Adaptive"
    requirements = ["numba"]
    parameters = {
        "debias": [False],
        "admit": [3.1],
        "prune": [1.7],
        "growth": [0.125],
        "patience": [6],
    }

    def check(self, A: Any) -> None:
        require_flag("debias", self.debias)
        require_number("admit", self.admit)
        require_number("prune", self.prune, low_allowed=True)
        require_number("growth", self.growth, 0, 0.4, high_allowed=True)
        require_integer("patience", self.patience, minimum=0)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        workspace = prepare(problem)
        settings = Settings(self.admit, self.prune, self.growth, self.patience)
        found = yield from search_support(workspace, settings)
        if not self.debias:
            yield from descend(workspace, found)
            return
        x = problem.A.zeros() if found is None else found.x
        if found is None:
            for current in descend(workspace, None):
                previous, x = x, current.x
                if current.final or (current.at_target and small_step(x, previous, problem.tol)):
                    break
                yield current._replace(at_target=False)
        yield Iterate(significant_refit(workspace, x), final=True)
