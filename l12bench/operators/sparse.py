"""A held as a SciPy sparse matrix."""

from typing import Any

from scipy.sparse.linalg import norm

from l12bench.linalg import Array
from l12bench.operators.base import Sensing


class SparseSensing(Sensing):
    def __init__(self, matrix: Any) -> None:
        super().__init__(matrix)
        self._transpose = matrix.T  # a view, but slow to build at each product

    def dot(self, x: Array) -> Array:
        return self.matrix @ x

    def adjoint(self, y: Array) -> Array:
        return (self._transpose @ y.conj()).conj()

    def column_norms(self) -> Array:
        return norm(self.matrix, axis=0)
