"""A held as a SciPy sparse matrix."""

import sys
from typing import Any

import numpy as np
from scipy.sparse.linalg import norm

from l12bench.linalg import Array
from l12bench.operators.base import Sensing

_PAIRS_AT_ONCE = 2**21  # of columns that share a row: about 100 MiB of work space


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

    def gather(self, indices: Array) -> Array:
        return self.matrix[:, indices].toarray(order="F")

    def entries(self) -> Array:
        return self.matrix.toarray(order="F")

    @property
    def gram_limit(self) -> int:
        return sys.maxsize

    def gram(self, indices: Array) -> Array:
        block = self.matrix[:, indices]
        return (block.T.conj() @ block).toarray()

    def gram_rows(self, indices: Array) -> Array:
        return self._sparse_gram_rows(indices).toarray()

    def _sparse_gram_rows(self, indices: Array) -> Any:
        by_rows = self.shared("by rows", self.matrix.tocsr)
        return self.matrix[:, indices].T.conj() @ by_rows

    def nearest(self, indices: Array) -> tuple[Array, Array]:
        n, stored = self.shape[1], self.matrix.nnz
        cosines, places = np.zeros(n), np.zeros(n, np.intp)
        overlaps = min(stored**2 / (n * self.shape[0]), n)  # of a typical column with others
        step = int(_PAIRS_AT_ONCE / (overlaps + 1)) + 1
        for first in range(0, len(indices), step):
            pairs = self._sparse_gram_rows(indices[first : first + step]).tocoo()
            place, column = first + pairs.row, pairs.col
            squares = np.abs(pairs.data) ** 2 * (indices[place] != column)
            np.maximum.at(cosines, column, squares)
            is_nearest = squares == cosines[column]
            places[column[is_nearest]] = place[is_nearest]
        return cosines, places
