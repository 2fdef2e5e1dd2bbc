from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.subspace_pursuit import SubspacePursuit


class Solver(LibrarySolver):
    """Subspace pursuit: merge k new columns with the k at hand, fit, and prune to k.

    W. Dai and O. Milenkovic, "Subspace pursuit for compressive sensing signal
    reconstruction", IEEE Trans. Inf. Theory 55(5), 2009.
    """

    name = "Subspace-Pursuit"
    parameters = {"sparsity": [None]}
    algorithm = SubspacePursuit
