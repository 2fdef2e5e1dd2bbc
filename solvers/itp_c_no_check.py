from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.itp_c_no_check import ITPCNoCheck


class Solver(LibrarySolver):
    """ITP-C that accepts every pursuit candidate.

    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, section 5.1.
    """

    name = "ITP-C-no-check"
    parameters = {
        "gamma": [0.8],
        "lmbd0": [1.0],
        "step": [0.99],
        "penalty": [None],
        "theta": [None],
    }
    algorithm = ITPCNoCheck
