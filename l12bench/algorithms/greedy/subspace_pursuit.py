"""Subspace pursuit."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from l12bench.algorithms.greedy.base import Greedy
from l12bench.algorithms.sparsity import largest
from l12bench.least_squares import Fit, RestrictedLeastSquares
from l12bench.linalg import Array, norm
from l12bench.operators import Sensing


@dataclass(frozen=True)
class SubspacePursuit(Greedy):
    """Subspace pursuit: merge k new columns with the k at hand, fit, and prune to k.

    Parameters
    ----------
    sparsity : int, float or None
        k, or below 1 its share of m. None chooses it by description length.

    Notes
    -----
    With the columns scaled to unit norm, from an empty S::

        T       = S ∪ the k largest entries of |Aᴴ(b − Axᵏ)|
        S       = the k largest entries of |A_T⁺ b|
        x^{k+1} = A_S⁺ b

    It ends at the first step that does not lower the residual, and discards that step.
    λ plays no part.

    References
    ----------
    W. Dai and O. Milenkovic, "Subspace pursuit for compressive sensing signal
    reconstruction", IEEE Trans. Inf. Theory 55(5), 2009.
    """

    def pursue(
        self, A: Sensing, least_squares: RestrictedLeastSquares, scales: Array, k: int, fit: Fit
    ) -> Iterator[Fit]:
        norms, least = A.shared("column norms", A.column_norms), math.inf
        while True:
            fresh = largest(scales * np.abs(A.adjoint(fit.residual)), k)
            merged = np.union1d(fit.x.nonzero()[0], fresh)
            wide = least_squares.fit(merged, fit.x).x
            fit = least_squares.fit(merged[largest(norms[merged] * np.abs(wide[merged]), k)], wide)
            if not (length := norm(fit.residual)) < least:
                return
            least = length
            yield fit
