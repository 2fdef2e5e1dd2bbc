from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmark_utils.checks import require_integer, require_number
from benchmark_utils.momentum import fista
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem, small_step


class Solver(IterativeSolver):
    """Weighted ℓ1 solves by warm-started FISTA, with weights ε / (|x_j| + ε).

    ε is `eps` times ‖x‖∞. The first solve is unweighted. Inner steps count as iterations.

    E. Candès, M. Wakin and S. Boyd, "Enhancing sparsity by reweighted ℓ1 minimization",
    J. Fourier Anal. Appl. 14(5), 2008.
    """

    name = "Reweighted-L1"
    parameters = {"eps": [0.1], "inner_tol": [1e-3], "n_reweights": [4], "step": [0.99]}

    def check(self, A: Any) -> None:
        require_number("eps", self.eps)
        require_number("inner_tol", self.inner_tol)
        require_integer("n_reweights", self.n_reweights, minimum=0)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        v, x = A.step_size(self.step), A.zeros()
        weights = np.ones(len(x))
        for _ in range(self.n_reweights):
            for following in fista(A, b, lmbd * weights, v, x):
                previous, x = x, following
                yield Iterate(x, at_target=False)
                if small_step(x, previous, self.inner_tol):
                    break
            epsilon = self.eps * np.abs(x).max() or 1.0
            weights = epsilon / (np.abs(x) + epsilon)
        yield from map(Iterate, fista(A, b, lmbd * weights, v, x))
