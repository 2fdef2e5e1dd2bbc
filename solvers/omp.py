from benchmark_utils.peers import LibraryPeer
from l12bench.algorithms.peers.omp import OMP


class Solver(LibraryPeer):
    """scikit-learn's orthogonal matching pursuit, stopped by the residual.

    It ends at `slack` times the residual that noise would leave if λ were its universal
    threshold. Each point of the curve halves ‖r‖² on the way; an iteration adds one column.

    J. Tropp and A. Gilbert, "Signal recovery from random measurements via orthogonal
    matching pursuit", IEEE Trans. Inf. Theory 53(12), 2007.
    """

    name = "OMP"
    requirements = ["scikit-learn"]
    parameters = {"slack": [1.0]}
    algorithm = OMP
