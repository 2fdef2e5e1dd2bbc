from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.dca import DCA


class Solver(LibrarySolver):
    """A series of convex problems, each linearised at the last answer and solved by ADMM.

    Inner steps count as iterations.

    P. Yin, Y. Lou, Q. He and J. Xin, "Minimization of ℓ1-2 for compressed sensing",
    SIAM J. Sci. Comput. 37(1), 2015.
    """

    name = "DCA"
    parameters = {"rho": [30.0], "inner_tol": [0.01], "penalty": [None], "theta": [None]}
    algorithm = DCA
