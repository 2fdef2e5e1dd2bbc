from skglm.penalties import L1

from benchmark_utils.skglm_peer import SkglmSolver
from benchmark_utils.solver_base import Problem


class Solver(SkglmSolver):
    """The Lasso by skglm: coordinate descent with working sets and Anderson acceleration.

    Q. Bertrand, Q. Klopfenstein, P.-A. Bannier, G. Gidel and M. Massias, "Beyond L1: faster
    and better sparse models with skglm", NeurIPS 2022.
    """

    name = "skglm"
    requirements = ["pip::skglm"]
    parameters = {"p0": [10], "max_epochs": [1000]}

    def penalty(self, alpha: float, problem: Problem) -> L1:
        return L1(alpha)
