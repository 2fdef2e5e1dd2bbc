from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.gpnp import GPNP


class Solver(LibrarySolver):
    """Hard thresholding with a line search, and a Newton step once the support repeats.

    S. Zhou, "Gradient projection Newton pursuit for sparsity constrained optimization",
    Appl. Comput. Harmon. Anal. 61, 2022.
    """

    name = "GPNP"
    parameters = {"sparsity": [None], "step": [5.0], "patience": [None]}
    algorithm = GPNP
    in_bare_run = False
