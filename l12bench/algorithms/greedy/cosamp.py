"""CoSaMP: compressive sampling matching pursuit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.greedy.base import Greedy
from l12bench.algorithms.sparsity import EXACT, largest
from l12bench.common.checks import require_integer
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing

# A step must leave under this share of the least residual. Where the method works it contracts
# far faster, and smaller gains come from fitting noise.
_PROGRESS = 0.99


@dataclass(frozen=True)
class CoSaMP(Greedy):
    """CoSaMP: merge 2k new columns with the k at hand, fit, and keep the k largest terms.

    Parameters
    ----------
    sparsity : int, float or None
        k, or below 1 its share of m. None chooses it by description length.
    patience : int
        How many iterations in a row may fail to lower the residual by 1%.

    Notes
    -----
    With the columns scaled to unit norm, from x⁰ = 0::

        T       = supp(xᵏ) ∪ the 2k largest entries of |Aᴴ(b − Axᵏ)|
        x^{k+1} = the k largest entries of A_T⁺ b

    The answer is least squares on the support of the iterate with the least residual. If
    3k ≥ m, so that b could not determine the fit on T, only (m − k)/2 new columns are merged.
    λ plays no part.

    References
    ----------
    D. Needell and J. Tropp, "CoSaMP: iterative signal recovery from incomplete and inaccurate
    samples", Appl. Comput. Harmon. Anal. 26(3), 2009.
    """

    patience: int = 3

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("patience", self.patience)

    def pursue(
        self, A: Sensing, least_squares: RestrictedLeastSquares, scales: Array, k: int, fit: Fit
    ) -> Iterator[Fit]:
        (m, n), norms = A.shape, A.shared("column norms", A.column_norms)
        count = min(2 * k if 3 * k < m else max((m - k) // 2, 1), n)
        b = fit.residual + A.dot(fit.x)
        best, least, failures = fit, math.inf, 0
        while failures < self.patience and least > EXACT * norm(b):
            fresh = largest(scales * np.abs(A.adjoint(fit.residual)), count)
            merged = np.union1d(fit.x.nonzero()[0], fresh)
            wide = least_squares.fit(merged, fit.x).x
            kept = merged[largest(norms[merged] * np.abs(wide[merged]), min(k, len(merged)))]
            x = A.embed(kept, wide[kept])
            fit = Fit(x, b - A.dot(x))
            yield fit
            length = norm(fit.residual)
            failures = 0 if length < _PROGRESS * least else failures + 1
            if length < least:
                best, least = fit, length
        yield least_squares.fit(best.x.nonzero()[0], best.x) if best.x.any() else best
