from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.fista import FISTA


class Solver(LibrarySolver):
    """Accelerated proximal gradient for the ℓ1 problem (Lasso), with a constant step.

    A. Beck and M. Teboulle, "A fast iterative shrinkage-thresholding algorithm for linear
    inverse problems", SIAM J. Imaging Sci. 2(1), 2009.
    """

    name = "FISTA"
    parameters = {"step": [0.99]}
    algorithm = FISTA
