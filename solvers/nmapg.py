from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.nmapg import NmAPG


class Solver(LibrarySolver):
    """Accelerated proximal gradient, with a plain step only when a mean of past values is missed.

    H. Li and Z. Lin, "Accelerated proximal gradient methods for nonconvex programming",
    NeurIPS 2015, Algorithm 4 of the supplement.
    """

    name = "nmAPG"
    parameters = {"eta": [0.8], "delta": [5e-5], "penalty": [None], "theta": [None]}
    algorithm = NmAPG
    in_bare_run = False
