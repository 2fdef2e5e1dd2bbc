from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.peers.spgl1 import SPGL1


class Solver(LibrarySolver):
    """Basis pursuit denoising by spgl1: spectral projected gradients along the Pareto curve.

    E. van den Berg and M. Friedlander, "Probing the Pareto frontier for basis pursuit
    solutions", SIAM J. Sci. Comput. 31(2), 2008.
    """

    name = "SPGL1"
    requirements = ["pip::spgl1"]
    parameters = {"noise": [None], "slack": [1.0], "max_steps": [1000]}
    algorithm = SPGL1
