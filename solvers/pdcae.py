from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.pdcae import PDCAe


class Solver(LibrarySolver):
    """Proximal DC steps with FISTA's extrapolation, and its fixed and adaptive restarts.

    B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018.
    """

    name = "pDCAe"
    parameters = {"restart": [200], "penalty": [None], "theta": [None]}
    algorithm = PDCAe
    in_bare_run = False
