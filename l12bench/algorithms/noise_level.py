"""What the algorithms that take a noise level share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.greedy.base import QuickLeastSquares
from l12bench.algorithms.greedy.htp import HTP
from l12bench.algorithms.sparsity import Model, inverse_norms, largest, search_sparsity
from l12bench.common.checks import require_number
from l12bench.iteration import Problem
from l12bench.least_squares import Fit
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing


def best_refit(A: Sensing, b: Array, x: Array) -> Model:
    """The sparse least-squares model that describes b best, given a rough estimate x.

    Its `noise` estimates σ. A column that it misses would count as noise, so at each sparsity
    HTP tries to improve on the better of x's largest terms and the fit before.
    """
    terms, scales = np.abs(x) * A.shared("column norms", A.column_norms), inverse_norms(A)
    least_squares = QuickLeastSquares(A, b)

    def fits(k: int, before: Fit) -> Iterator[Fit]:
        fit = least_squares.fit(largest(terms, k), before.x)
        yield fit
        start = fit if norm(fit.residual) < norm(before.residual) else before
        yield from HTP(patience=1).pursue(A, least_squares, scales, k, start)

    *_, best = search_sparsity(A, b, fits)
    return best


@dataclass(frozen=True)
class TakesNoise(Iterative):
    """An algorithm that is told σ, in the units of the user's b, or else estimates it."""

    noise: float | None = None
    slack: float = 1.0

    def check(self, A: Any) -> None:
        if self.noise is not None:
            require_number("noise", self.noise, low_allowed=True)
        require_number("slack", self.slack)

    def given_noise(self, problem: Problem) -> float:
        """`noise` in the units of the problem's b; 0 if it is to be estimated."""
        return (self.noise or 0.0) / problem.b_unit
