from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.panoc import PANOC


class Solver(LibrarySolver):
    """L-BFGS on the fixed-point residual, with a line search on the forward–backward envelope.

    L. Stella, A. Themelis, P. Sopasakis and P. Patrinos, "A simple and efficient algorithm for
    nonlinear model predictive control", IEEE CDC 2017.
    """

    name = "PANOC"
    parameters = {"memory": [5], "step": [0.95], "penalty": [None], "theta": [None]}
    algorithm = PANOC
    in_bare_run = False
