"""An 8-bit copy of a dense real A, made in one pass over it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.auto.sketch_kernels import (
    CODED_RANGE,
    OVERFLOW,
    encode_columns,
    encode_rows,
    scales_of,
)
from l12bench.linalg import Array, blas_threads

# A row-major A's peaks are guessed from some rows. With normal entries, few guesses are low.
_SAMPLED_ROWS, _HEADROOM, _BATCH = 128, 2.1, 64
_ENTRIES_A_THREAD = 2**20  # fewer take less time than a thread does to start


class Sketch(NamedTuple):
    """Column j of A is about norms[j] · steps[j] · codes[j]; a code may end in spare zeros."""

    codes: Array
    norms: Array
    steps: Array

    def in_single(self, vector: Array) -> Array:
        """A vector of A's rows, as the compiled loops take it."""
        single = np.zeros(self.codes.shape[1], np.float32)
        single[: len(vector)] = vector
        return single


def sketch_of(A: Array) -> Sketch | None:
    """A is row- or column-major. None if a column is beyond the range of single precision."""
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
    return Sketch(codes, norms, steps)


def _in_parts(work: Callable[[int, int], None], n: int, threads: int) -> None:
    threads = min(threads, blas_threads()) if threads > 1 else 1
    if threads == 1:
        return work(0, n)
    first, *others = pairwise(n * part // threads for part in range(threads + 1))
    with ThreadPoolExecutor(len(others)) as pool:
        running = [pool.submit(work, *part) for part in others]
        work(*first)
        for part in running:
            part.result()
