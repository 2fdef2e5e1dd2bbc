"""HTP: hard thresholding pursuit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.greedy.base import Greedy
from l12bench.algorithms.sparsity import largest
from l12bench.common.checks import require_integer, require_number
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing


@dataclass(frozen=True)
class HTP(Greedy):
    """Hard thresholding pursuit: a gradient step chooses k columns, and least squares fits them.

    Parameters
    ----------
    sparsity : int, float or None
        k, or below 1 its share of m. None chooses it by description length.
    step : float
        μ, for columns of unit norm.
    patience : int
        How many iterations in a row may fail to lower the residual.

    Notes
    -----
    With the columns scaled to unit norm::

        S       = the k largest entries of |xᵏ + μAᴴ(b − Axᵏ)|
        x^{k+1} = argmin ‖b − Ax‖ over x supported on S

    It ends when S repeats. On coherent columns S may wander instead, so it also ends when
    `patience` runs out, and returns its best fit. λ plays no part.

    References
    ----------
    S. Foucart, "Hard thresholding pursuit: an algorithm for compressive sensing", SIAM J.
    Numer. Anal. 49(6), 2011.
    """

    step: float = 1.0
    patience: int = 3

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("step", self.step)
        require_integer("patience", self.patience)

    def pursue(
        self, A: Sensing, least_squares: RestrictedLeastSquares, scales: Array, k: int, fit: Fit
    ) -> Iterator[Fit]:
        norms, steps = A.shared("column norms", A.column_norms), self.step * scales
        best, least, failures, support = fit, math.inf, 0, np.empty(0, int)
        while failures < self.patience:
            previous = support
            support = largest(np.abs(norms * fit.x + steps * A.adjoint(fit.residual)), k)
            if np.array_equal(support, previous):
                break
            fit = least_squares.fit(support, fit.x)
            yield fit
            failures += 1
            if (length := norm(fit.residual)) < least:
                best, least, failures = fit, length, 0
        if best is not fit:
            yield best
