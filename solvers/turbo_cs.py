from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.pictures.turbo_cs import TurboCS


class Solver(LibrarySolver):
    """Turbo compressed sensing with an undecimated Haar denoiser. It needs a layout.

    Z. Xue, J. Ma and X. Yuan, "Denoising-based turbo compressed sensing", IEEE Access 5, 2017.
    """

    name = "Turbo-CS"
    parameters = {"rounds": [30]}
    test_config = {"dataset": {"name": "Wavelet-Image"}}
    algorithm = TurboCS
