from benchmark_utils.continuation import ContinuationSolver


class Solver(ContinuationSolver):
    """ITP-C that accepts every pursuit candidate.

    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, section 5.1.
    """

    name = "ITP-C-no-check"
    parameters = {"gamma": [0.8], "lmbd0": [1.0], "step": [0.99]}
    pursuit = "unchecked"
