from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.adaptive.solver import ITPAdaptive


class Solver(LibrarySolver):
    """Thresholding pursuit whose continuation follows the residual. It needs no s, σ or ‖A‖².

    It ends at a critical point of F_tar or, with `debias`, on a least-squares refit.
    This benchmark's own method, built on ITP-C (Wu, Dong and Yin, arXiv:2606.05657):
    see docs/itp-adaptive.md.
    """

    name = "ITP-Adaptive"
    requirements = ["numba"]
    parameters = {
        "debias": [False],
        "admit": [3.1],
        "prune": [1.7],
        "growth": [0.125],
        "patience": [6],
        "penalty": [None],
        "theta": [None],
    }
    algorithm = ITPAdaptive
