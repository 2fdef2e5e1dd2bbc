from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.itac import ITAC


class Solver(LibrarySolver):
    """Iterative thresholding with continuation: ITP-C without its pursuit.

    As stated in section 2.1 of
    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657.
    """

    name = "ITAC"
    parameters = {
        "gamma": [0.98],
        "lmbd0": [1.0],
        "step": [0.99],
        "penalty": [None],
        "theta": [None],
    }
    algorithm = ITAC
