"""An 8-bit copy of a dense real A, made in one pass over it."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise

import numpy as np

from l12bench.linalg import Array, blas_threads, norm
from l12bench.operators import as_sensing
from l12bench.operators.adjusted import ScaledSensing
from l12bench.operators.base import Sensing
from l12bench.operators.quantised_kernels import (
    CODED_RANGE,
    OVERFLOW,
    bounded,
    coded_product,
    encode_columns,
    encode_rows,
    invert_cholesky,
    largest_cosine,
    row_dots,
    scales_of,
    screen,
    sign_words,
    small_gram,
    sparse_product,
    unit_columns,
)

# A row-major A's peaks are guessed from some rows. With normal entries, few guesses are low.
_SAMPLED_ROWS, _HEADROOM, _BATCH = 128, 2.1, 64
# Fewer take less time than a thread does to start.
_ENTRIES_A_THREAD, _CODES_A_THREAD, _PAIRS_A_THREAD = 2**20, 2**22, 2**19
_SMALL_GRAM = 96  # columns: up to here, BLAS spends most of its time on packing them


class QuantisedSensing(ScaledSensing):
    """The unit columns of a real array. Column j is about steps[j] · codes[j].

    A code may end in spare zeros. The copy only guides: `dot` and `adjoint` use the array itself.
    """

    is_quantised = True

    def __init__(self, base: Sensing, norms: Array, codes: Array, steps: Array) -> None:
        super().__init__(base, norms)
        self.codes, self.steps = codes, steps
        self._columns = base.matrix.T if base.matrix.flags.f_contiguous else None

    def dot(self, x: Array) -> Array:
        if self._columns is None or 4 * np.count_nonzero(x) > len(x):
            return super().dot(x)
        return sparse_product(self._columns, np.array(x), self.norms)

    def coded_dot(self, x: Array) -> Array:
        """About A x, for each column of x, from the copy alone and in single precision."""
        images = [coded_product(self.codes, self.steps, np.array(column)) for column in x.T]
        return np.array(images)[:, : self.shape[0]].T

    def coded_adjoint(self, y: Array) -> Array:
        """The same for Aᵀ y."""
        pulls = np.empty((y.shape[1], self.shape[1]), np.float32)
        for column, pull in zip(y.T, pulls, strict=True):
            padded = np.zeros(self.codes.shape[1], np.float32)
            padded[: len(y)] = column
            self.screen(padded, pull)
        return pulls.T

    def screen(self, y: Array, pull: Array) -> None:
        """Write about Aᵀ y into `pull`. Both are in single precision, and y is padded as a code."""
        codes, steps = self.codes, self.steps
        if codes.size < 2 * _CODES_A_THREAD:
            return screen(codes, steps, y, pull)
        _in_parts(
            lambda i, j: screen(codes[i:j], steps[i:j], y, pull[i:j]),
            len(codes),
            codes.size // _CODES_A_THREAD,
        )

    def gather(self, indices: Array) -> Array:
        if self._columns is None:
            return super().gather(indices)
        return unit_columns(self._columns, np.array(indices), self.norms).T

    def correlations(self, y: Array, level: float) -> Array:
        if y.shape[1] > 1:
            return self.adjoint_each(y)
        y = np.array(y[:, 0])
        single, pull = np.zeros(self.codes.shape[1], np.float32), np.empty(len(self.codes), "f")
        single[: len(y)] = y / (length := norm(y) or 1.0)
        self.screen(single, pull)
        found, unsure = bounded(pull, self.steps, length, len(y), level)
        if 12 * len(unsure) > len(found):
            return self.adjoint(y)[:, None]
        if unsure.size:
            found[unsure] = row_dots(y[None], self.gather(unsure).T)[0]
        return found[:, None]

    def inverse_factor(self, indices: Array, block: Sensing) -> tuple[Array, float]:
        if len(indices) > _SMALL_GRAM:
            return super().inverse_factor(indices, block)
        lower = small_gram(block.matrix.T)
        return lower.T, invert_cholesky(lower)

    def largest_overlap(self, indices: Array, inverse: Array | None) -> float:
        signs = self.shared("signs", lambda: sign_words(self.codes.view(np.int32)))
        found: list[float] = []
        _in_parts(
            lambda i, j: found.append(largest_cosine(self.codes, self.steps, signs, indices[i:j])),
            len(indices),
            len(indices) * len(signs) // _PAIRS_A_THREAD,
        )
        cosine = max(found)
        # Rounding would make near twins look equal.
        return cosine**2 if cosine < 0.99 else super().largest_overlap(indices, inverse)


def quantised(base: Sensing) -> QuantisedSensing | None:
    """From a row- or column-major array. None if a column is beyond single precision's range."""
    A = base.matrix
    m, n = A.shape
    codes = np.empty((n, -(-m // 4) * 4), np.int8)
    peaks, squares = np.empty(n, np.float32), np.empty(n, np.float32)

    def encode(start: int, stop: int) -> None:
        own = peaks[start:stop], squares[start:stop]
        if A.flags.f_contiguous:
            encode_columns(A.T[start:stop], codes[start:stop], *own)
        else:
            sample = A[:: max(m // _SAMPLED_ROWS, 1), start:stop]
            with np.errstate(over="ignore"):
                peaks[start:stop] = _HEADROOM * np.maximum(sample.max(axis=0), -sample.min(axis=0))
            encode_rows(A, start, codes[start:stop].view(np.int32), *own)
            again = start + np.flatnonzero(~((own[1] > 0) & (own[1] < OVERFLOW)))
            for first in range(0, len(again), _BATCH):
                recode(again[first : first + _BATCH])

    def recode(batch: Array) -> None:
        columns, parts = (
            A.take(batch, axis=1).T.copy(),
            (codes[batch], peaks[batch], squares[batch]),
        )
        columns.flags.writeable = False  # as A is, so that one compiled loop serves both
        encode_columns(columns, *parts)
        codes[batch], peaks[batch], squares[batch] = parts

    _in_parts(encode, n, A.size // _ENTRIES_A_THREAD)
    norms, steps, beyond = scales_of(peaks, squares)
    if beyond:  # columns of zeros are in order: their codes are zeros too
        within = (peaks > CODED_RANGE[0]) & (peaks < CODED_RANGE[1])
        if any(A[:, j].any() for j in np.flatnonzero(~within)):
            return None
    return QuantisedSensing(base, norms, codes, steps)


def warmed_toy(A: Array) -> QuantisedSensing:
    """A small copy of A's order and precision, on which every loop has been compiled or loaded."""
    toy = np.array(np.eye(8, 9), A.dtype, order="F" if A.flags.f_contiguous else "C")
    toy.flags.writeable = A.flags.writeable
    copy, pair = quantised(as_sensing(toy)), np.arange(2)
    assert copy is not None
    copy.largest_overlap(pair, None)
    copy.correlations(copy.dot(copy.zeros())[:, None], 1.0)
    copy.coded_dot(copy.coded_adjoint(np.zeros((8, 1), np.float32)))
    row_dots(np.ones((1, 8)), np.ones((1, 8)))
    copy.inverse_factor(pair, copy.columns(pair))
    return copy


def _in_parts(work: Callable[[int, int], None], n: int, threads: int) -> None:
    threads = min(threads, blas_threads()) if threads > 1 else 1
    if threads == 1:
        return work(0, n)
    first, *others = pairwise(n * part // threads for part in range(threads + 1))
    running = [_helpers(os.getpid()).submit(work, *part) for part in others]
    try:
        work(*first)
    finally:
        wait(running)
    for part in running:
        part.result()


@cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Threads that outlive a call, since starting them costs a tenth of it. A fork has its own."""
    return ThreadPoolExecutor(os.cpu_count(), "l12bench")
