from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.pgd import PGD


class Solver(LibrarySolver):
    """Forward–backward splitting with the penalty's exact proximal map, at the fixed λ.

    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    name = "PGD"
    parameters = {"step": [0.99], "penalty": [None], "theta": [None]}
    algorithm = PGD
