from benchmark_utils.peers import LibraryPeer
from l12bench.algorithms.peers.celer import Celer


class Solver(LibraryPeer):
    """The Lasso by celer: working sets and dual extrapolation.

    M. Massias, A. Gramfort and J. Salmon, "Celer: a fast solver for the Lasso with dual
    extrapolation", ICML 2018.
    """

    name = "celer"
    requirements = ["pip::celer", "scikit-learn"]
    parameters = {"p0": [10], "prune": [True], "max_epochs": [1000]}
    algorithm = Celer
