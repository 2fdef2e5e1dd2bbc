from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.peers.told_least_squares import BoundedLS


class Solver(LibrarySolver):
    """Least squares within the told bounds, by SciPy.

    P. Stark and R. Parker, "Bounded-variable least-squares: an algorithm and applications",
    Comput. Stat. 10, 1995.
    """

    name = "Bounded-LS"
    requirements = ["scikit-learn"]
    parameters = {}
    algorithm = BoundedLS
    test_config = {"dataset": {"name": "Structured", "signal": "boxed"}}
    in_bare_run = False
