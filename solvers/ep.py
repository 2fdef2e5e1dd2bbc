from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.bayesian.ep import EP


class Solver(LibrarySolver):
    """Expectation propagation with a spike-and-slab prior, learned with the noise by EM.

    A. Braunstein, A. P. Muntoni, A. Pagnani and M. Pieropan, "Compressed sensing
    reconstruction using expectation propagation", J. Phys. A 53(18), 2020.
    """

    name = "EP"
    parameters = {"damping": [0.5]}
    algorithm = EP
