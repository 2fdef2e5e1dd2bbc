from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.vamp import VAMP


class Solver(LibrarySolver):
    """Vector approximate message passing, which learns the sparsity and the noise by EM.

    S. Rangan, P. Schniter and A. Fletcher, "Vector approximate message passing",
    IEEE Trans. Inf. Theory 65(10), 2019.
    """

    name = "VAMP"
    parameters = {"damping": [0.8]}
    algorithm = VAMP
