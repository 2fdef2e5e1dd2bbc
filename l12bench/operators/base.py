"""The one interface through which solvers reach A.

Each method here needs only products with A. A form that knows a better way overrides it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator

from l12bench.common import clock
from l12bench.common.progress import has_time, seconds_left
from l12bench.linalg import (
    NO_COLUMNS,
    Array,
    inverse_cholesky,
    is_complex,
    largest_eigenvalue,
    norm,
    squared,
    upper_gram,
)
from l12bench.operators.layout import layout_of
from l12bench.operators.told import NOTHING, told_of

T = TypeVar("T")

_THREADED_WORK = 2**28  # m·n·min(m, n)
_GRAM_ENTRIES = 2**25  # 256 MiB: the most inner products between columns that are held at once
_GRAM_PRODUCTS = 2048  # the most columns whose inner products are found by a product each
_SHADOWED_COLUMNS = 1024  # their Gram matrix costs as much as a few fits do


def _each(product: Callable[[Array], Array], vectors: Array) -> Array:
    if vectors.ndim == 1:
        return product(vectors)
    if vectors.shape[1] == 1:
        return product(vectors[:, 0])[:, None]
    return np.array([product(np.ascontiguousarray(column)) for column in vectors.T]).T


class Sensing(ABC):
    """A checked sensing matrix. Nothing is computed ahead: all work is timed."""

    is_stored_densely = False
    is_quantised = False  # whether it has an 8-bit copy
    holds_gram = False  # whether the inner products of all its columns are at hand
    faint_columns: Array = NO_COLUMNS  # that `standardised` has left short
    told = NOTHING

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape
        self.dtype: np.dtype[Any] = np.dtype(complex if is_complex(matrix) else float)
        self.layout, self.told = layout_of(matrix), told_of(matrix)
        self._shared: dict[Hashable, Any] | None = None

    @property
    def factorisation_work(self) -> int:
        return self.shape[0] * self.shape[1] * min(self.shape)

    @property
    def stored_entries(self) -> int:
        """How many numbers A takes in memory."""
        return getattr(self.matrix, "size", 0)

    @property
    def gains_from_threads(self) -> bool:
        """They gain little on small factorisations, and on a busy machine cost a hundredfold."""
        return self.factorisation_work > _THREADED_WORK

    @property
    def can_factorise_often(self) -> bool:
        """Whether a factorisation takes some hundredths of a second at most."""
        return self.is_stored_densely and self.factorisation_work <= 4 * _THREADED_WORK

    def steps_in_time(self, most: int) -> int:
        """How many pairs of products fit within the time limit: from 1 to `most`."""

        def timed_pair() -> float:
            start = clock.now()
            self.dot(self.adjoint(self._probe()))
            return clock.now() - start

        if (left := seconds_left()) == math.inf:
            return most
        each = self.shared("seconds a step", timed_pair) if left > 0 else math.inf
        return most if has_time(seconds=most * each) else max(int(left / each), 1)

    def start_sharing(self) -> None:
        """Let `shared` remember. Only a driver calls this, once its clock runs."""
        self._shared = {}

    def shared(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Work on A alone, done once for all the right-hand sides of a run."""
        if self._shared is None:
            return compute()
        if key not in self._shared:
            self._shared[key] = compute()
        return self._shared[key]

    def twin(self) -> "Sensing":
        """The same A with a memory of its own, for what this one remembers to refer to.

        A cycle of references would keep large arrays alive until the next garbage collection.
        """
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _shared={})
        return twin

    def scaled(self, factor: float) -> "Sensing":
        """factor·A, with A's layout."""
        from l12bench.operators import as_sensing  # it needs the subclasses

        scaled = self.shared(
            ("scaled", factor), lambda: as_sensing(self.matrix * np.float64(factor))
        )
        scaled.layout = self.layout and self.layout._replace(on_pixels=None)
        return scaled

    @abstractmethod
    def dot(self, x: Array) -> Array:
        """A x."""

    @abstractmethod
    def adjoint(self, y: Array) -> Array:
        """Aᴴ y."""

    @abstractmethod
    def column_norms(self) -> Array:
        """‖a_j‖ for each column."""

    def dot_each(self, x: Array) -> Array:
        """A x, for a vector or for each column of a matrix."""
        return _each(self.dot, x)

    def adjoint_each(self, y: Array) -> Array:
        """Aᴴ y, for a vector or for each column of a matrix."""
        return _each(self.adjoint, y)

    def columns(self, indices: Array) -> "Sensing":
        """The submatrix of these columns, of the same kind as A."""
        return type(self)(self.matrix[:, indices])

    def gather(self, indices: Array) -> Array:
        """A column-major array of these columns."""
        block = np.empty((self.shape[0], len(indices)), self.dtype, order="F")
        for place, j in enumerate(indices):
            block[:, place] = self.dot(self.embed(j, np.ones(())))
        return block

    def entries(self) -> Array:
        """A new column-major array of all of A."""
        m, n = self.shape
        if n <= m:
            return self.gather(np.arange(n))
        return np.asfortranarray(self.adjoint_each(np.eye(m, dtype=self.dtype)).T.conj())

    @property
    def gram_limit(self) -> int:
        """The most columns for which `gram` and `nearest` cost little enough."""
        return min(_GRAM_ENTRIES // max(self.shape), _GRAM_PRODUCTS)

    def gram(self, indices: Array) -> Array:
        """The inner products of these columns with each other."""
        rows = [self._gram_row(j)[indices] for j in indices]
        return np.array(rows, self.dtype).reshape(len(indices), len(indices))

    def cross_gram(self, indices: Array, others: Array) -> Array:
        """The inner products of these columns with those others, a row for each of these."""
        rows = [self._new_gram_row(j)[others] for j in indices]
        return np.array(rows, self.dtype).reshape(len(indices), len(others))

    def inverse_factor(self, indices: Array, block: "Sensing") -> tuple[Array, float]:
        """R⁻¹ for the Gram matrix RᴴR of these columns, and the least pivot: 0 if it is singular.

        `block` is `columns(indices)`.
        """
        gram = upper_gram(block.matrix) if block.is_stored_densely else self.gram(indices)
        return inverse_cholesky(gram)

    def gram_rows(self, indices: Array) -> Array:
        """The inner products of these columns with all columns, a row for each."""
        return np.array([self._gram_row(j) for j in indices])

    def _gram_row(self, j: int) -> Array:
        known: dict[int, Array] = self.shared("Gram rows", dict)
        if j not in known:
            if len(known) * self.shape[1] > _GRAM_ENTRIES:
                del known[next(iter(known))]
            known[j] = self._new_gram_row(j)
        return known[j]

    def _new_gram_row(self, j: int) -> Array:
        return self.adjoint(self.gather(np.array([j]))[:, 0]).conj()

    def nearest(self, indices: Array) -> tuple[Array, Array]:
        """Each column's largest squared cosine with one of these, and that one's place among them.

        A has unit columns. No column counts as near to itself.
        """
        n = self.shape[1]
        cosines, places = np.zeros(n), np.zeros(n, np.intp)
        step = max(_GRAM_ENTRIES // 8 // max(self.shape), 1)
        for first in range(0, len(indices), step):
            part = indices[first : first + step]
            squares = np.abs(self.gram_rows(part)) ** 2
            squares[np.arange(len(part)), part] = 0
            largest = squares.max(axis=0)
            places = np.where(largest > cosines, first + squares.argmax(axis=0), places)
            cosines = np.maximum(largest, cosines)
        return cosines, places

    @property
    def hides_overlaps(self) -> bool:
        """Whether a few columns may together match another, unseen by `largest_overlap`."""
        return not self.is_stored_densely

    def largest_overlap(self, indices: Array, inverse: Array | None) -> float:
        """The largest share of another unit column that lies in the span of these.

        `inverse` is R⁻¹ for their Gram matrix RᴴR, if known. A form for which the exact share
        costs too much gives a lower bound, from pairs of columns.
        """
        step = -(-16 * len(indices) // max(self.gram_limit, 16))
        cosines, rare = self.nearest(indices[::step])[0], len(indices[::step]) // 50 + 1
        # Among thousands of sparse columns, chance makes a few pairs alike, though not twins.
        return float(cosines.max() if cosines.max() > 0.9 else np.partition(cosines, -rare)[-rare])

    def shadows(self, indices: Array, squares: Array) -> Array:
        """For each of these unit columns, the most of `squares` that it gets from an earlier one.

        That is the earlier one's entry times their squared cosine. Columns for which it would
        cost too much get 0.
        """
        count = min(len(indices), _SHADOWED_COLUMNS) * (self.is_stored_densely or self.holds_gram)
        shadows = np.zeros(len(indices))
        if count:
            cosines = np.tril(squared(self.gram(indices[:count])), -1)
            shadows[:count] = (cosines * squares[:count]).max(axis=1)
        return shadows

    def clusters(self, indices: Array) -> tuple[Array, Array] | None:
        """Labels for these columns and for the rows, such that no two clusters share a row.

        None unless the form knows where its zeros are.
        """
        return None

    def correlations(self, y: Array, level: float) -> Array:
        """Aᴴy, for the columns of y. Entries under `level` in size may be approximate."""
        return self.adjoint_each(y)

    def zeros(self) -> Array:
        return np.zeros(self.shape[1], self.dtype)

    def embed(self, indices: Array | int, values: Array) -> Array:
        """The signal with these values at these indices, and zero elsewhere."""
        x = self.zeros()
        x[indices] = values
        return x

    def as_operator(self) -> LinearOperator:
        return LinearOperator(self.shape, self.dot, self.adjoint, dtype=self.dtype)

    def squared_norm(self) -> float:
        """‖A‖², to about six digits."""
        return largest_eigenvalue(self._row_gram(), self._probe())

    def _row_gram(self) -> Callable[[Array], Array]:
        """y ↦ A Aᴴ y."""
        return lambda y: self.dot(self.adjoint(y))

    def step_size(self, step: float) -> float:
        """v = step / ‖A‖². Any step suits A = 0."""
        return step / (self.shared("squared norm", self.squared_norm) or 1.0)

    def _probe(self) -> Array:
        """A fixed random unit vector of length m."""
        vector = np.random.default_rng(0).standard_normal(self.shape[0]).astype(self.dtype)
        return vector / norm(vector)
