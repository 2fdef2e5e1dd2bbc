from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.htp import HTP


class Solver(LibrarySolver):
    """Hard thresholding pursuit: a gradient step chooses k columns, and least squares fits them.

    S. Foucart, "Hard thresholding pursuit: an algorithm for compressive sensing", SIAM J.
    Numer. Anal. 49(6), 2011.
    """

    name = "HTP"
    parameters = {"sparsity": [None], "step": [1.0], "patience": [3]}
    algorithm = HTP
