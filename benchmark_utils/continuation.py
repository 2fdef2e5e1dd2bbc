"""Algorithm 1 of Wu, Dong and Yin, and its two ablations."""

from collections.abc import Iterator
from itertools import count
from typing import Any, Literal

import numpy as np

from benchmark_utils.checks import require_number
from benchmark_utils.least_squares import RestrictedLeastSquares
from benchmark_utils.penalty import l12_objective, prox_l12
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem


class ContinuationSolver(IterativeSolver):
    """Proximal ℓ1-2 steps while λ_k falls geometrically, each followed by a pursuit."""

    pursuit: Literal["checked", "unchecked", "none"]
    gamma: float
    lmbd0: float
    step: float

    def check(self, A: Any) -> None:
        require_number("gamma", self.gamma, 0, 1)
        require_number("lmbd0", self.lmbd0)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, target, _ = problem
        v = A.step_size(self.step)
        least_squares = RestrictedLeastSquares(A, b)
        x, correlation = A.zeros(), A.adjoint(b)
        first = self.lmbd0 * float(np.abs(correlation).max())
        counts = {} if self.pursuit == "none" else {"n_pursuits": 0, "n_accepted": 0}
        for k in count():
            lmbd = max(first * self.gamma**k, target)
            x = prox_l12(x + v * correlation, v * lmbd)
            residual = None
            if self.pursuit != "none" and np.count_nonzero(x) < A.shape[0]:
                candidate = least_squares.fit(x.nonzero()[0], guess=x)
                counts["n_pursuits"] += 1
                accepted = self.pursuit == "unchecked"
                if not accepted:
                    residual = b - A.dot(x)
                    pursued = l12_objective(candidate.residual, candidate.x, lmbd)
                    accepted = pursued < l12_objective(residual, x, lmbd)
                if accepted:
                    x, residual = candidate
                    counts["n_accepted"] += 1
            # The paper's F_k(x^k) pairs an iterate with the λ of the step that leaves it.
            following = max(first * self.gamma ** (k + 1), target)
            yield Iterate(x, following, at_target=lmbd == target, counts=dict(counts))
            correlation = A.adjoint(b - A.dot(x) if residual is None else residual)
