from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.admm import ADMM


class Solver(LibrarySolver):
    """ADMM with the exact proximal map, started by `l1_steps` steps on the ℓ1 problem.

    Its penalty parameter is δ = `rho`·(λ/λ_max)·mean‖a_j‖², which follows the data's scale.

    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    name = "ADMM"
    parameters = {"rho": [30.0], "l1_steps": [0], "penalty": [None], "theta": [None]}
    algorithm = ADMM
