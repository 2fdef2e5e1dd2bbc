from benchmark_utils.solver_base import LibrarySolver
from l12bench.algorithms.proximal.reweighted_l1 import ReweightedL1


class Solver(LibrarySolver):
    """Weighted ℓ1 solves by warm-started FISTA, with weights ε / (|x_j| + ε).

    ε is `eps` times ‖x‖∞. The first solve is unweighted. Inner steps count as iterations.
    With `accelerate=False` they are plain proximal steps.

    E. Candès, M. Wakin and S. Boyd, "Enhancing sparsity by reweighted ℓ1 minimization",
    J. Fourier Anal. Appl. 14(5), 2008.
    """

    name = "Reweighted-L1"
    parameters = {
        "eps": [0.1],
        "inner_tol": [1e-3],
        "n_reweights": [4],
        "step": [0.99],
        "accelerate": [True],
    }
    algorithm = ReweightedL1
