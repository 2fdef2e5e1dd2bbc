from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.itp_c import ITPC


class Solver(LibrarySolver):
    """Thresholding, then least squares on the support, kept only if it lowers F_k.

    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, Algorithm 1.
    """

    name = "ITP-C"
    parameters = {
        "gamma": [0.97],
        "lmbd0": [1.0],
        "step": [0.99],
        "penalty": [None],
        "theta": [None],
    }
    algorithm = ITPC
