from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.pictures.tv import TV


class Solver(LibrarySolver):
    """Least squares with an isotropic total-variation penalty, by ADMM. It needs a layout.

    L. Rudin, S. Osher and E. Fatemi, "Nonlinear total variation based noise removal
    algorithms", Physica D 60, 1992.
    """

    name = "TV"
    parameters = {"weight": [0.1]}
    test_config = {"dataset": {"name": "Wavelet-Image"}}
    algorithm = TV
