from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.sbl import SBL


class Solver(LibrarySolver):
    """Sparse Bayesian learning: a Gaussian prior for each coefficient, fitted to the evidence.

    M. Tipping, "Sparse Bayesian learning and the relevance vector machine", JMLR 1, 2001.
    """

    name = "SBL"
    parameters = {"noise": [None], "slack": [2.0], "em_steps": [100], "prune": [0.0001]}
    algorithm = SBL
