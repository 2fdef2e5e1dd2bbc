"""`Sensing`, through which solvers reach A, and its forms."""

from typing import Any

import numpy as np
from scipy.sparse import issparse

from l12bench.common.moved import keep_released_names
from l12bench.operators.base import Sensing
from l12bench.operators.dense import BorrowedSensing, DenseSensing
from l12bench.operators.matrix_free import MatrixFreeSensing
from l12bench.operators.sparse import SparseSensing

__all__ = [
    "BorrowedSensing",
    "DenseSensing",
    "MatrixFreeSensing",
    "Sensing",
    "SparseSensing",
    "as_sensing",
]


def as_sensing(matrix: Any) -> Sensing:
    """Wrap A, in the form in which the objective hands it to solvers."""
    if isinstance(matrix, np.ndarray):
        is_borrowed = matrix.dtype == np.float32 or (
            matrix.dtype == float and not matrix.flags.f_contiguous
        )
        return BorrowedSensing(matrix) if is_borrowed else DenseSensing(matrix)
    return SparseSensing(matrix) if issparse(matrix) else MatrixFreeSensing(matrix)


keep_released_names(__name__)
