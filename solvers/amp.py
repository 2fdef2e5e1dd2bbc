from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.amp import AMP


class Solver(LibrarySolver):
    """Approximate message passing, with a threshold that follows the residual.

    D. Donoho, A. Maleki and A. Montanari, "Message-passing algorithms for compressed
    sensing", PNAS 106(45), 2009.
    """

    name = "AMP"
    parameters = {"threshold": ["soft"], "alpha": [None]}
    algorithm = AMP
