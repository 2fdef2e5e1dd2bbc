"""A held as a SciPy sparse matrix."""

import math
import sys
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csc_array
from scipy.sparse.csgraph import connected_components

from l12bench.linalg import Array, squared
from l12bench.operators.base import Sensing

_PAIRS_AT_ONCE = 2**21  # of columns that share a row: about 100 MiB of work space
_KEPT_ENTRIES, _BLOCK_COLUMNS = 2**23, 2**9  # of A, and of a block that only a sampler asks for
_COLUMNS_AT_ONCE = 2**12  # so that their squares stay in the cache
_BAND_SHARE = 1 / 16  # of the rows: a support then falls into many clusters
_SAMPLED_COLUMNS = 32  # each meets many others, so a few give a steady share
_BY_CHANCE = 0.05  # of the pairs that meet: a pulse of three taps or more gives half or more


class SparseSensing(Sensing):
    def __init__(self, matrix: Any) -> None:
        super().__init__(matrix)
        self._transpose = matrix.T  # a view, but slow to build at each product

    def dot(self, x: Array) -> Array:
        return self.matrix @ x

    def adjoint(self, y: Array) -> Array:
        return (self._transpose @ y.conj()).conj()

    @cached_property
    def is_banded(self) -> bool:
        """Whether a typical column lies within a short stretch of rows, as a convolution's does."""
        matrix = self.matrix
        starts = matrix.indptr[:-1][np.diff(matrix.indptr) > 1]
        if not starts.size:
            return False
        ends = (f.reduceat(matrix.indices, starts) for f in (np.maximum, np.minimum))
        return bool(np.median(next(ends) - next(ends)) < _BAND_SHARE * self.shape[0])

    @property
    def hides_overlaps(self) -> bool:
        """Whether columns often share several rows, as a pulse's do and random ones do not."""
        return self.shared("shares rows", self._columns_share_rows)

    def _columns_share_rows(self) -> bool:
        pattern, n = self.matrix.astype(bool).astype(np.float32), self.shape[1]
        sample = np.linspace(0, n - 1, min(n, _SAMPLED_COLUMNS), dtype=np.intp)
        pairs = (pattern.T @ pattern[:, sample]).tocoo()
        shared_rows = pairs.data[pairs.row != sample[pairs.col]]
        return bool(np.count_nonzero(shared_rows > 1) > _BY_CHANCE * len(shared_rows))

    def column_norms(self) -> Array:
        matrix, squares = self.matrix.tocsc(), np.zeros(self.shape[1])
        for first in range(0, len(squares), _COLUMNS_AT_ONCE):
            ends = matrix.indptr[first : first + _COLUMNS_AT_ONCE + 1]
            filled, entries = np.diff(ends).nonzero()[0], matrix.data[ends[0] : ends[-1]]
            squares[first + filled] = np.add.reduceat(squared(entries), ends[filled] - ends[0])
        return np.sqrt(squares)

    def divided(self, norms: Array) -> "SparseSensing":
        """Each column over its entry of `norms`."""
        A = self.matrix.tocsc()
        data = A.data * np.repeat(1 / norms, np.diff(A.indptr))
        return SparseSensing(csc_array((data, A.indices, A.indptr), self.shape))

    def gather(self, indices: Array) -> Array:
        return self.matrix[:, indices].toarray(order="F")

    def entries(self) -> Array:
        return self.matrix.toarray(order="F")

    @property
    def gram_limit(self) -> int:
        return sys.maxsize

    def gram(self, indices: Array) -> Array:
        if self._keeps_gram(len(indices) > _BLOCK_COLUMNS):
            return self._whole_gram()[indices][:, indices].toarray()
        block = self.matrix[:, indices]
        return (block.T.conj() @ block).toarray()

    def cross_gram(self, indices: Array, others: Array) -> Array:
        return (self.matrix[:, indices].T.conj() @ self.matrix[:, others]).toarray()

    def _keeps_gram(self, is_block: bool) -> bool:
        """A sampler asks for each part of a banded A's Gram matrix many times."""
        is_thin = self.matrix.nnz < _KEPT_ENTRIES and self._shared is not None and self.is_banded
        return is_thin and (is_block or "sparse Gram" in (self._shared or ()))

    def gram_rows(self, indices: Array) -> Array:
        return self._sparse_gram_rows(indices).toarray()

    def _sparse_gram_rows(self, indices: Array) -> Any:
        if self._keeps_gram(False):
            return self._whole_gram()[indices]
        return self.matrix[:, indices].T.conj() @ self.shared("by rows", self.matrix.tocsr)

    def _whole_gram(self) -> Any:
        return self.shared("sparse Gram", lambda: self._transpose.conj() @ self.matrix.tocsr())

    def shadows(self, indices: Array, squares: Array) -> Array:
        overlaps = self.matrix.nnz**2 / (self.shape[1] ** 2 * self.shape[0])  # of a typical pair
        block = self.matrix[:, indices[: int(math.sqrt(4 * _PAIRS_AT_ONCE / min(overlaps, 1)))]]
        pairs, shadows = (block.T.conj() @ block).tocoo(), np.zeros(len(indices))
        cast = squared(pairs.data) * squares[pairs.col] * (pairs.col < pairs.row)
        np.maximum.at(shadows, pairs.row, cast)
        return shadows

    def clusters(self, indices: Array) -> tuple[Array, Array] | None:
        entries, k = self.matrix[:, indices].tocoo(), len(indices)
        size = k + self.shape[0]
        links = coo_array(
            (np.ones(entries.nnz, bool), (entries.col, k + entries.row)), (size, size)
        )
        labels = connected_components(links, directed=False)[1]
        return labels[:k], labels[k:]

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
