from typing import Any

from skglm.penalties import MCPenalty

from benchmark_utils.checks import require_number
from benchmark_utils.skglm_peer import SkglmSolver
from benchmark_utils.solver_base import Problem


class Solver(SkglmSolver):
    """The minimax concave penalty (Zhang, 2010) by skglm. `gamma` is as for unit columns.

    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    name = "skglm-MCP"
    requirements = ["pip::skglm"]
    parameters = {"gamma": [10.0], "p0": [10], "max_epochs": [20]}

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("gamma", self.gamma, 1)

    def penalty(self, alpha: float, problem: Problem) -> MCPenalty:
        # skglm's proximal step needs γ‖a_j‖²/m > 1 on every column that can enter.
        norms = problem.A.column_norms()
        shortest = norms[norms > 0].min() if norms.any() else 1.0
        return MCPenalty(alpha, self.gamma * problem.A.shape[0] / shortest**2)
