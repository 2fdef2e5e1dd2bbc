from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.em_amp import EMAMP


class Solver(LibrarySolver):
    """AMP with a Bernoulli–Gaussian prior, which is learned with the noise by EM.

    J. Vila and P. Schniter, "Expectation-maximization Bernoulli-Gaussian approximate message
    passing", Asilomar Conference on Signals, Systems and Computers, 2011.
    """

    name = "EM-AMP"
    parameters = {"damping": [1.0]}
    algorithm = EMAMP
