from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.newton_dca import NewtonDCA


class Solver(LibrarySolver):
    """Proximal majorisation–minimisation, with each step solved in its dual by Newton's method.

    P. Tang, C. Wang, D. Sun and K.-C. Toh, "A sparse semismooth Newton based proximal
    majorization-minimization algorithm for nonconvex square-root-loss regression problems",
    J. Mach. Learn. Res. 21(226), 2020.
    """

    name = "Newton-DCA"
    parameters = {"accuracy": [0.5], "lasso_start": [True], "penalty": [None], "theta": [None]}
    algorithm = NewtonDCA
    in_bare_run = False
