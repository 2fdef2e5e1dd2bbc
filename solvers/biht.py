from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.biht import BIHT


class Solver(LibrarySolver):
    """Binary iterative hard thresholding, for measurements that are told to be signs.

    L. Jacques, J. Laska, P. Boufounos and R. Baraniuk, "Robust 1-bit compressive sensing via
    binary stable embeddings of sparse vectors", IEEE Trans. Inf. Theory 59(4), 2013.
    """

    name = "BIHT"
    parameters = {"k": [None], "steps": [100]}
    algorithm = BIHT
    test_config = {"dataset": {"name": "Structured", "reading": "signs"}}
    in_bare_run = False
