"""The diagonal of a banded matrix's inverse, compiled."""

import numpy as np

from l12bench.common.compiled import kernel
from l12bench.linalg import Array


@kernel()
def inverse_diagonal(factor: Array) -> Array:
    """Of LLᴴ, where factor[j, d] is L[j + d, j].

    Takahashi's recurrence needs the inverse only within the band, from the last column back.
    """
    k, width = factor.shape
    inverse, diagonal = np.zeros_like(factor), np.empty(k)  # inverse[j, d] is entry (j + d, j)
    for j in range(k - 1, -1, -1):
        reach, pivot = min(width, k - j), factor[j, 0].real
        for d in range(1, reach):
            total = inverse[j + d, 0] * factor[j, d]
            for e in range(1, d):
                total += inverse[j + e, d - e] * factor[j, e]
            for e in range(d + 1, reach):
                total += np.conj(inverse[j + d, e - d]) * factor[j, e]
            inverse[j, d] = -total / pivot
        diagonal[j] = 1 / pivot**2
        for d in range(1, reach):
            diagonal[j] -= (np.conj(inverse[j, d]) * factor[j, d]).real / pivot
        inverse[j, 0] = diagonal[j]
    return diagonal
