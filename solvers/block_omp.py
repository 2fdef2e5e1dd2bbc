from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.greedy.block_omp import BlockOMP


class Solver(LibrarySolver):
    """Orthogonal matching pursuit that takes a told group of columns at a time.

    Y. Eldar, P. Kuppinger and H. Bölcskei, "Block-sparse signals: uncertainty relations and
    efficient recovery", IEEE Trans. Signal Process. 58(6), 2010.
    """

    name = "Block-OMP"

    parameters = {}
    algorithm = BlockOMP
    in_bare_run = False
