from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.irls import IRLS


class Solver(LibrarySolver):
    """ε-regularised iteratively reweighted least squares for min ‖x‖_p with Ax = b, at p = 0.

    ε starts at `eps0` and falls tenfold whenever the relative change is under √ε / `settle`.
    It is in units of the squared peak of the least-norm solution. λ plays no part.

    R. Chartrand and W. Yin, "Iteratively reweighted algorithms for compressive sensing",
    ICASSP 2008.
    """

    name = "IRLS"
    parameters = {"eps0": [0.1], "settle": [10.0]}
    algorithm = IRLS
