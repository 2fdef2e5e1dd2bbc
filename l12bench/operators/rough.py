"""Products in single precision or with the 8-bit copy, for methods that work under noise."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import blas

from l12bench.linalg import Array, column_dots, is_complex, squared
from l12bench.operators.base import Sensing

_CODE_ROUNDING = 0.012  # of Ax, with normal entries in 8 bits
_UNNOTICED = 0.2  # of the noise: so much rounding adds 2% to it
_COPIED_ENTRIES = 2**27  # a copy of more would take over half a GiB
_COPIED_AT_ONCE = 2**20
_PROBED_ROWS = 2000  # in all probes together, for a standard error of about 5%
_LEAST_CENTRED = 0.1  # of a column's length: rounding would swamp a smaller rest

Product = Callable[[Array], Array]


class Rough(NamedTuple):
    """Unit columns. The products take and give matrices in single precision."""

    dot: Product
    adjoint: Product
    shape: tuple[int, int]
    dtype: np.dtype[Any]
    rounding: float = 0.0  # the relative error of `dot`, if it is beyond single precision's
    precise_dot: Any = None  # a slower one, without that error

    def dot_within(self, x: Array, noise: float) -> Array:
        """Ax, with less rounding than would show beside noise of this relative size."""
        return self.precise_dot(x) if self.rounding > _UNNOTICED * noise else self.dot(x)

    def centred(self, along: Array) -> tuple["Rough", Array] | None:
        """Each column less its mean, at unit length again; and the lengths. None if one is tiny.

        `along` is Aᴴ1/√m.
        """
        if (squares := 1 - squared(along)).min() < _LEAST_CENTRED**2:
            return None
        lengths = np.sqrt(squares)
        view = self._replace(
            dot=lambda x: _centred(self.dot(x / lengths)),
            adjoint=lambda y: self.adjoint(_centred(y)) / lengths,
            rounding=self.rounding / float(lengths.min()),
            precise_dot=lambda x: _centred(self.precise_dot(x / lengths)),
        )
        return view, lengths

    def mean_overlap(self, rows: int) -> tuple[float, bool]:
        """`rows` times the mean squared cosine between columns; and whether AAᴴ is a multiple of I.

        The first is 1 for independent entries, and more for columns or rows that are alike.
        """
        n, rng = self.shape[1], np.random.default_rng(0)
        count = math.ceil(_PROBED_ROWS / min(rows, n))
        probes = (2 * rng.integers(0, 2, (count, n), np.int8) - 1).astype(self.dtype).T
        back = self.adjoint(images := self.dot(probes))
        outer, inner, moved = (
            float(column_dots(v, v).real.sum(dtype=float)) for v in (back, images, back - probes)
        )
        # The ratio is n/m if all singular values are equal, and 1 more for independent entries.
        return moved * rows / (count * n * n), rows < 0.8 * n and outer < (n / rows + 0.3) * inner


def rough(A: Sensing, sides: int = 1) -> Rough:
    """The quickest products with the unit columns A, for so many right-hand sides at a time."""
    return A.shared(("rough", sides > 1), lambda: _rough(A.twin(), sides))


def _rough(A: Any, sides: int) -> Rough:
    (m, n), dtype = A.shape, np.dtype(np.complex64 if is_complex(A) else np.float32)

    def rounded(product: Product) -> Product:
        return lambda vectors: product(vectors.astype(A.dtype)).astype(dtype, order="F")

    if A.is_quantised and (sides == 1 or m * n > _COPIED_ENTRIES):
        products = A.coded_dot, A.coded_adjoint
        return Rough(*products, A.shape, dtype, _CODE_ROUNDING, rounded(A.dot_each))
    if not A.is_stored_densely or m * n > _COPIED_ENTRIES:
        return Rough(rounded(A.dot_each), rounded(A.adjoint_each), A.shape, dtype)
    single, width = np.empty((m, n), dtype, order="F"), _COPIED_AT_ONCE // m + 1
    for first in range(0, n, width):
        single[:, first : first + width] = A.gather(np.arange(first, min(first + width, n)))
    gemv, gemm = blas.get_blas_funcs(("gemv", "gemm"), [single])

    def product(vectors: Array, how: int) -> Array:
        if vectors.shape[1] == 1:
            return gemv(1.0, single, vectors[:, 0], trans=how)[:, None]
        return gemm(1.0, single, vectors, trans_a=how)

    return Rough(partial(product, how=0), partial(product, how=2), A.shape, dtype)


def _centred(values: Array) -> Array:
    return values - values.mean(axis=0)
