from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.cosamp import CoSaMP


class Solver(LibrarySolver):
    """CoSaMP: merge 2k new columns with the k at hand, fit, and keep the k largest terms.

    D. Needell and J. Tropp, "CoSaMP: iterative signal recovery from incomplete and inaccurate
    samples", Appl. Comput. Harmon. Anal. 26(3), 2009.
    """

    name = "CoSaMP"
    parameters = {"sparsity": [None], "patience": [3]}
    algorithm = CoSaMP
