from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.fbs import FBS


class Solver(LibrarySolver):
    """Forward–backward splitting with the exact proximal map and monotone acceleration.

    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.

    H. Li and Z. Lin, "Accelerated proximal gradient methods for nonconvex programming",
    NeurIPS 2015.
    """

    name = "FBS"
    parameters = {"step": [0.99], "penalty": [None], "theta": [None]}
    algorithm = FBS
