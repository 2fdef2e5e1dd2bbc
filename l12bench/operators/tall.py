"""A large array of many more rows than columns, known mostly through its Gram matrix."""

import numpy as np

from l12bench.linalg import Array, upper_gram
from l12bench.operators.adjusted import CentredSensing, View
from l12bench.operators.base import Sensing
from l12bench.operators.dense import DenseSensing
from l12bench.operators.matrix_free import MatrixFreeSensing

# With more columns, or fewer rows for each, the Gram matrix costs more than a search without it.
_MOST_COLUMNS, _LEAST_ROWS_A_COLUMN = 1024, 16
_BLOCK_ENTRIES = 2**21  # converted to double at a time
_COPIED_SHARE = 1 / 16  # of the columns: more are not copied out
_LEAST_LEFT = 1e-6  # of a squared norm, after a subtraction: less has lost too many digits
_SQUARE_RANGE = (1e-280, 1e280)


def is_very_tall(A: Sensing) -> bool:
    m, n = A.shape
    return n <= _MOST_COLUMNS and m >= _LEAST_ROWS_A_COLUMN * n


class TallSensing(View):
    """The rows `kept` of an array, which is never copied."""

    def __init__(self, base: Sensing, kept: Array | None = None, gram: Array | None = None) -> None:
        super().__init__(base)
        self.holds_gram, self._kept = True, slice(None) if kept is None else kept
        self._gram = _gram_of(base.matrix) if gram is None else gram
        self.shape = self.shape if kept is None else (len(kept), self.shape[1])

    def with_rows(self, kept: Array) -> Sensing:
        """These of its rows."""
        own = np.arange(self.base.shape[0])[self._kept]
        gram = self._gram - _gram_of(self.base.matrix[np.delete(own, kept)])
        if (gram.diagonal().real < _LEAST_LEFT * self._gram.diagonal().real).any():
            return DenseSensing(np.asfortranarray(self.base.matrix[own[kept]], self.dtype))
        return TallSensing(self.base, own[kept], gram)

    def as_array_if_inexact(self, centre: bool, level: Array | None = None) -> Sensing | None:
        """Itself as an array, if its Gram matrix has overflowed, or would cancel in centring."""
        squares = self._gram.diagonal().real
        is_beyond = ~((squares > _SQUARE_RANGE[0]) & (squares < _SQUARE_RANGE[1]))
        if centre:
            along = CentredSensing(self, level).along
            is_beyond |= 1 - np.vecdot(along, along).real / (squares + 1e-300) < _LEAST_LEFT
        # A constant column comes out as zeros either way.
        for j in np.flatnonzero(is_beyond):
            column = self.base.matrix[self._kept, j]
            if (column != column[0] * centre).any():
                return DenseSensing(self.entries())
        return None

    def dot(self, x: Array) -> Array:
        return self.base.dot(x)[self._kept]

    def adjoint(self, y: Array) -> Array:
        whole = np.zeros(self.base.shape[0], self.dtype)
        whole[self._kept] = y
        return self.base.adjoint(whole)

    def column_norms(self) -> Array:
        return np.sqrt(self._gram.diagonal().real)

    def columns(self, indices: Array) -> Sensing:
        if len(indices) <= _COPIED_SHARE * self.shape[1]:
            return DenseSensing(self.gather(indices))
        return MatrixFreeSensing(self.matrix).columns(indices)

    def gather(self, indices: Array) -> Array:
        return np.asfortranarray(self.base.matrix[:, indices][self._kept], self.dtype)

    def entries(self) -> Array:
        return np.array(self.base.matrix[self._kept], self.dtype, order="F")

    @property
    def gram_limit(self) -> int:
        return 8 * self.shape[1]

    def gram(self, indices: Array) -> Array:
        return self._gram[np.ix_(indices, indices)]

    def gram_rows(self, indices: Array) -> Array:
        return self._gram[indices]


def _gram_of(matrix: Array) -> Array:
    """In double precision, and without a copy of the whole in any order or precision."""
    (m, n), dtype = matrix.shape, np.result_type(matrix, float)
    step, upper = m if matrix.dtype == dtype else _BLOCK_ENTRIES // n, np.zeros((n, n), dtype)
    for first in range(0, m, step or 1):
        block = matrix[first : first + step].astype(dtype, copy=False)
        by_rows = not block.flags.f_contiguous
        upper += upper_gram(block.T, of_rows=True).conj() if by_rows else upper_gram(block)
    return upper + np.triu(upper, 1).T.conj()
