"""A with its rows weighted, filtered, split or repeated, in a form of the same kind."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array
from l12bench.operators.base import Sensing
from l12bench.operators.dense import DenseSensing
from l12bench.operators.matrix_free import MatrixFreeSensing
from l12bench.operators.sparse import SparseSensing
from l12bench.operators.tall import TallSensing

_Product = Callable[[Array], Array]


def picking(rows: Array, scales: Array, m: int) -> Any:
    """The sparse matrix that takes these of m rows, each times its scale."""
    return sparse.csr_array((scales, rows, np.arange(len(rows) + 1)), (len(rows), m))


def mixed_rows(A: Sensing, mixing: Any) -> Sensing:
    """mixing·A, for a real sparse matrix."""
    if (entries := _stored_entries(A)) is None:
        return lazily_mixed_rows(A, mixing)
    return _from_entries(mixing @ entries)


def lazily_mixed_rows(A: Sensing, mixing: Any) -> Sensing:
    """The same without a copy of A, and known only by its products."""
    shape, back = (mixing.shape[0], A.shape[1]), mixing.T.tocsr()
    return _from_products(
        shape, lambda x: mixing @ A.dot(x), lambda y: A.adjoint(back @ y), A.dtype
    )


def real_rows(A: Sensing) -> Sensing:
    """The real parts of A's rows above their imaginary parts: what it measures of a real x."""
    (m, n), entries = A.shape, _stored_entries(A)
    if entries is not None:
        stack: Any = sparse.vstack if sparse.issparse(entries) else np.vstack
        return _from_entries(stack([entries.real, entries.imag]))

    def dot(x: Array) -> Array:
        y = A.dot(x.astype(complex))
        return np.concatenate((y.real, y.imag))

    return _from_products((2 * m, n), dot, lambda y: A.adjoint(y[:m] + 1j * y[m:]).real, float)


def block_diagonal(A: Sensing, count: int) -> Sensing:
    """A on each of `count` signals, which lie end to end."""
    (m, n), entries = A.shape, _stored_entries(A)
    if sparse.issparse(entries):
        return _from_entries(sparse.block_diag([entries] * count))
    return _from_products(
        (count * m, count * n),
        lambda x: A.dot_each(x.reshape(count, n).T).T.ravel(),
        lambda y: A.adjoint_each(y.reshape(count, m).T).T.ravel(),
        A.dtype,
    )


def row_squares(A: Sensing) -> Array:
    """Each row's squared length. If only products are known, all get their mean."""
    if isinstance(A, SparseSensing):
        return np.asarray(abs(A.matrix).power(2).sum(axis=1)).ravel()
    if isinstance(A, DenseSensing):
        return np.vecdot(A.matrix, A.matrix).real
    return np.full(A.shape[0], (A.column_norms() ** 2).sum() / A.shape[0])


def _stored_entries(A: Sensing) -> Any:
    A = A.base if isinstance(A, TallSensing) and A.shape == A.base.shape else A
    return A.matrix if isinstance(A, DenseSensing | SparseSensing) else None


def _from_entries(entries: Any) -> Sensing:
    if sparse.issparse(entries):
        A: Sensing = SparseSensing(sparse.csc_array(entries))
    else:
        A = DenseSensing(np.asfortranarray(entries, np.promote_types(entries.dtype, float)))
    A.start_sharing()
    return A


def _from_products(shape: tuple[int, int], dot: _Product, adjoint: _Product, dtype: Any) -> Sensing:
    products = lambda x: dot(x.ravel()), lambda y: adjoint(y.ravel())
    A = MatrixFreeSensing(LinearOperator(shape, *products, dtype=dtype))
    A.start_sharing()
    return A
