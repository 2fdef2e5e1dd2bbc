from skglm.penalties import L1

from benchmark_utils.skglm_peer import SkglmSolver


class Solver(SkglmSolver):
    name = "Light-Lasso"
    parameters = {"p0": [5], "max_epochs": [100]}

    def penalty(self, alpha, problem):
        return L1(alpha)
