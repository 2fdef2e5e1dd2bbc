"""The container that suits A's entries, whichever one the user gave."""

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array, norm
from l12bench.operators.base import Sensing
from l12bench.operators.dense import DenseSensing
from l12bench.operators.matrix_free import MatrixFreeSensing
from l12bench.operators.sparse import SparseSensing
from l12bench.operators.tall import TallSensing, is_very_tall

SMALL_ENTRIES = 2**22  # 32 MiB: up to this, any A is best kept as an array
FACTORISATION_WORK = 2**35  # m·n·min(m, n): an eigendecomposition then takes seconds
SPARSE_SHARE = 0.05  # with more nonzeros, dense products are the quicker
_LEAST_BANDED_ENTRIES = 2**19  # from here on a banded A is quicker as a sparse matrix
_ROUNDING = 1e-14  # of the largest entry: what an FFT leaves where there should be zeros
_LONGEST_PERIOD = 512  # of the combs that read an operator's entries, at two products a step
_SAMPLED_LINES = 5


def suitably_stored(A: Sensing) -> Sensing:
    """A as an array if it is small, as a sparse matrix if it is mostly zeros, or else as it is.

    A large and very tall array gets its Gram matrix.
    """
    return A.shared("stored", lambda: _restored(A)) or A


def _restored(A: Sensing) -> Sensing | None:
    stored: Sensing | None = None
    if A.shape[0] * A.shape[1] <= SMALL_ENTRIES:
        stored = None if isinstance(A, DenseSensing) else DenseSensing(A.entries())
        if math.prod(A.shape) > _LEAST_BANDED_ENTRIES:
            entries = _sparse_array((stored or A).matrix)
            if entries is not None and (thin := SparseSensing(entries)).is_banded:
                stored = thin
    elif not isinstance(A, SparseSensing):
        entries = _sparse_array(A.matrix) if isinstance(A, DenseSensing) else _read_by_combs(A)
        stored = None if entries is None else SparseSensing(entries)
        if stored is None and isinstance(A, DenseSensing) and is_very_tall(A):
            stored = TallSensing(A)
    if stored is not None:
        stored.start_sharing()
    return stored


def distinct_rows(A: Sensing, b: Array, keep_zeros: bool = False) -> tuple[Array, Array] | None:
    """One of each set of equal rows of [A b] but for zeros, and each row's place among those.

    None if there is nothing to leave out. Equal rows of A are independent measurements, and all
    count, as soon as any two of them differ in b. So do rows of zeros, once one has a b.
    """
    rng = np.random.default_rng(0)
    images = A.dot(rng.standard_normal(A.shape[1]).astype(A.dtype))
    images = images.real + images.imag
    order = np.argsort(images, kind="stable")
    is_zero = images == 0
    sorted_images = images[order]
    repeats = np.diff(sorted_images) <= 100 * _ROUNDING * np.abs(sorted_images[1:])
    repeats &= ~is_zero[order[1:]]
    if (b[order[1:]] != b[order[:-1]])[repeats].any():
        repeats[:] = False
    first = np.empty(len(b), np.intp)  # the row that stands for each
    first[order] = order[np.maximum.accumulate(np.arange(len(b)) * np.append(True, ~repeats))]
    is_empty = is_zero & (not keep_zeros and not b[is_zero].any())
    kept = np.unique(first[~is_empty])
    if len(kept) in (0, len(b)):
        return None
    return kept, np.where(is_empty, -1, np.searchsorted(kept, first))


def with_rows(A: Sensing, kept: Array) -> Sensing:
    """These rows of A."""
    if isinstance(A, DenseSensing):
        return DenseSensing(np.asfortranarray(A.matrix[kept], A.dtype))
    if isinstance(A, SparseSensing):
        return SparseSensing(A.matrix[kept])
    if isinstance(A, TallSensing):
        return A.with_rows(kept)

    def adjoint(y: Array) -> Array:
        whole = np.zeros(A.shape[0], A.dtype)
        whole[kept] = y
        return A.adjoint(whole)

    shape = len(kept), A.shape[1]
    return MatrixFreeSensing(
        LinearOperator(shape, lambda x: A.dot(x)[kept], adjoint, dtype=A.dtype)
    )


def _is_nonzero(values: Array) -> Array:
    sizes = np.abs(values)
    return sizes > _ROUNDING * sizes.max(axis=0)


def _sparse_array(matrix: Array) -> Any:
    m, n = matrix.shape
    for j in np.linspace(0, n - 1, _SAMPLED_LINES, dtype=int):
        if np.count_nonzero(_is_nonzero(matrix[:, j])) > SPARSE_SHARE * m:
            return None
    step = SMALL_ENTRIES // m + 1
    blocks = (matrix[:, first : first + step] for first in range(0, n, step))
    parts = [sparse.csc_array(block * _is_nonzero(block)) for block in blocks]
    return sparse.hstack(parts, "csc", np.result_type(matrix, float))


def _read_by_combs(A: Sensing) -> Any:
    """The entries of an operator whose rows are short, as a convolution's are; or None.

    If no row has two entries a multiple of p apart, the product with every p-th column shows
    one entry in each row. A second product, weighted by the columns' numbers, says whose it is.
    """
    (m, n), rows = A.shape, []
    for i in np.linspace(0, m - 1, _SAMPLED_LINES, dtype=int):
        rows.append(_is_nonzero(A.adjoint((np.arange(m) == i).astype(A.dtype))).nonzero()[0])
        if len(rows[-1]) > _LONGEST_PERIOD:
            return None
    periods = range(max(map(len, rows)) or 1, min(_LONGEST_PERIOD, n) + 1)
    period = next((p for p in periods if all(len(set(r % p)) == len(r) for r in rows)), None)
    if period is None:
        return None
    found, teeth = [], np.arange(n) // period
    for first in range(period):
        comb = (np.arange(n) % period == first).astype(A.dtype)
        values = A.dot(comb)
        on = _is_nonzero(values).nonzero()[0]
        tooth = np.rint((A.dot(comb * teeth)[on] / values[on]).real).clip(0, teeth[-1])
        found.append((values[on], on, np.minimum(first + period * tooth.astype(int), n - 1)))
    values, row, column = map(np.concatenate, zip(*found, strict=True))
    entries = sparse.csc_array((values, (row, column)), (m, n))
    probe = np.random.default_rng(0).standard_normal(n).astype(A.dtype)
    image = A.dot(probe)
    return entries if norm(entries @ probe - image) <= _ROUNDING**0.75 * norm(image) else None
