from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.peers.told_least_squares import WeightedLS


class Solver(LibrarySolver):
    """Weighted least squares, on the columns that a Lasso selects.

    A. Aitken, "On least squares and linear combination of observations", Proc. R. Soc. Edinb.
    55, 1936.
    """

    name = "Weighted-LS"
    requirements = ["scikit-learn"]
    parameters = {}
    algorithm = WeightedLS
    in_bare_run = False
