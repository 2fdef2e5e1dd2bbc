from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.gist import GIST


class Solver(LibrarySolver):
    """Nonmonotone proximal gradient with Barzilai–Borwein steps.

    P. Gong, C. Zhang, Z. Lu, J. Huang and J. Ye, "A general iterative shrinkage and thresholding
    algorithm for non-convex regularized optimization problems", ICML 2013.
    """

    name = "GIST"
    parameters = {"memory": [5], "sigma": [1e-5], "penalty": [None], "theta": [None]}
    algorithm = GIST
    in_bare_run = False
