"""Takes an offset out of a problem, so that it is gone for every solver alike."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from l12bench.common.checks import require_dense_fits
from l12bench.linalg import Array, as_columns, norm

_STANDARD_ERRORS = 4  # noise alone gives a mean this far from zero once in 16,000 problems
_MOSTLY_MEAN = 0.9  # of a column's power: off centre, even in too few rows to prove it
_ROUNDING = 1e-6  # of b's size: a file in single precision, or with few digits, leaves this much


class Means(NamedTuple):
    """Of the columns of A and of b."""

    A: Array
    b: Array

    @classmethod
    def of(cls, A: Any, b: Array, weights: Array | None) -> "Means":
        """Weighted, so that a row which the user distrusts does not spoil the others."""
        shares = np.ones(len(b)) if weights is None else as_columns(weights).mean(axis=1)
        shares = shares / shares.sum()
        return cls(shares @ A, shares @ b)

    def removed(self, A: Any, b: Array) -> tuple[Array, Array]:
        """A and b less the means. b ≈ Ax + c becomes b ≈ Ax, with the same x."""
        require_dense_fits(A.shape, way_out="Centring makes A dense: set intercept=False")
        return (A.toarray() if sparse.issparse(A) else A) - self.A, b - self.b


def has_constant_column(A: Any) -> bool:
    """Whether A has an intercept of its own."""
    entries = sparse.csc_array(A.real) if sparse.issparse(A) else np.real(A)
    low, high = entries.min(axis=0), entries.max(axis=0)
    if sparse.issparse(A):
        low, high = low.toarray(), high.toarray()
    return bool(((low == high) & (high != 0)).any())


def is_off_centre(A: Any, b: Array, weights: Array | None) -> bool:
    """Whether b, or a column of A, has a mean beyond chance. If not, an intercept gains nothing."""
    entries = sparse.csc_array(A) if sparse.issparse(A) else A
    means, squares = entries.mean(axis=0), (abs(entries) ** 2).mean(axis=0)
    scores = len(b) * abs(means[squares > 0]) ** 2 / squares[squares > 0]  # about 1 by chance
    by_chance = 2 * math.log(max(len(scores), 1)) + _STANDARD_ERRORS**2
    return bool((scores > min(by_chance, _MOSTLY_MEAN * len(b))).any()) or has_offset(
        b, 0 * b, weights
    )


def has_offset(b: Array, fitted: Array, weights: Array | None) -> bool:
    """Whether what the true x leaves of b has a mean that noise and rounding do not explain."""
    left = as_columns(b - fitted)
    weights = np.broadcast_to(1.0 if weights is None else as_columns(weights), left.shape)
    means = np.average(left, axis=0, weights=weights)
    spread = np.sqrt(np.average(np.abs(left - means) ** 2, axis=0, weights=weights))
    errors = spread / np.sqrt(np.count_nonzero(weights, axis=0))
    floor = _ROUNDING * norm(b.astype(complex)) / math.sqrt(b.size)
    return bool((np.abs(means) > _STANDARD_ERRORS * errors + floor).any())
