"""A with columns of unit length, which makes a method blind to their units."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array
from l12bench.operators import DenseSensing, MatrixFreeSensing, Sensing, as_sensing

# An eigendecomposition of this many operations takes seconds; beyond it, iterate.
_FACTORISATION_WORK = 2**35
_IMPLICIT_ENTRIES = 2**22  # 32 MiB: the most that a sparse or matrix-free A is written out to
_NEGLIGIBLE = 1e-30  # products of a kernel's far tails are subnormal, and many times slower
_PROBES = 32  # estimate a squared norm to a quarter


def can_factorise(A: Any) -> bool:
    """Whether a dense copy of A, and its factorisation, cost little enough."""
    m, n = A.shape
    is_small = isinstance(A, np.ndarray) or m * n <= _IMPLICIT_ENTRIES
    return is_small and m * n * min(m, n) <= _FACTORISATION_WORK


def with_unit_columns(A: Sensing) -> tuple[Sensing, Array]:
    """A/‖a_j‖, dense if it `can_factorise`, and the norms: 1 for a column of zeros."""
    return A.shared("unit columns", lambda: _with_unit_columns(A))


def _with_unit_columns(A: Sensing) -> tuple[Sensing, Array]:
    if can_factorise(A.matrix):
        entries = _entries(A)
        norms = scale_to_unit(entries)
        return DenseSensing(entries), norms
    norms = _probed_norms(A) if isinstance(A, MatrixFreeSensing) else A.column_norms()
    norms = np.where(norms > 0, norms, 1.0)
    if sparse.issparse(A.matrix):
        return as_sensing(sparse.csc_array(A.matrix @ sparse.diags_array(1 / norms))), norms
    return _Scaled(A, norms), norms


def scale_to_unit(entries: Array) -> Array:
    """Divide each column by its length, in place, and return the lengths."""
    magnitudes = np.abs(entries)
    peaks = magnitudes.max(axis=0)  # first, so that no square overflows or vanishes
    entries[magnitudes < _NEGLIGIBLE * peaks] = 0
    peaks[peaks == 0] = 1.0
    entries /= peaks
    lengths = np.maximum(DenseSensing(entries).column_norms(), 1.0)
    entries /= lengths
    return peaks * lengths


def _entries(A: Sensing) -> Array:
    if isinstance(A, DenseSensing):
        return np.array(A.matrix, A.dtype, order="F")
    m, n = A.shape
    units = np.eye(min(m, n), dtype=A.dtype)
    return np.asfortranarray(A.dot_each(units) if n <= m else A.adjoint_each(units).T.conj())


def _probed_norms(A: Sensing) -> Array:
    """From random products: exact norms would take m of them."""
    rng, squares = np.random.default_rng(0), np.zeros(A.shape[1])
    for _ in range(_PROBES):
        squares += np.abs(A.adjoint(rng.choice([-1.0, 1.0], A.shape[0]).astype(A.dtype))) ** 2
    squares /= _PROBES
    # A spread that the probes alone explain means equal norms, which their mean gives better.
    is_even = squares.std() <= 1.2 * math.sqrt(2 / _PROBES) * squares.mean() and squares.all()
    return np.sqrt(np.full_like(squares, squares.mean()) if is_even else squares)


class _Scaled(MatrixFreeSensing):
    """A/norms without a copy of A."""

    def __init__(self, A: Sensing, norms: Array) -> None:
        products = (lambda x: A.dot(x / norms), lambda y: A.adjoint(y) / norms)
        super().__init__(LinearOperator(A.shape, *products, dtype=A.dtype))
        self._A, self._norms = A, norms

    def columns(self, indices: Array) -> Sensing:
        return _Scaled(self._A.columns(indices), self._norms[indices])
