"""The one interface through which solvers reach A: product, adjoint, columns and norms."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import numpy as np
from scipy import sparse
from scipy.linalg import blas
from scipy.sparse.linalg import LinearOperator

from l12bench.layout import layout_of
from l12bench.linalg import Array, is_complex, largest_eigenvalue, matvec, norm, rmatvec

T = TypeVar("T")

_BLOCK_ENTRIES = 2**16  # converted to double at a time, within the L2 cache
_KEPT_SHARE = 1 / 16
# Fewer entries gain nothing from a copy in single precision, and more would need much memory.
_SINGLE_ENTRIES, _SINGLE_RANGE = (2**16, 2**26), (1e-12, 1e12)


def _each(product: Callable[[Array], Array], vectors: Array) -> Array:
    if vectors.ndim == 1:
        return product(vectors)
    if vectors.shape[1] == 1:
        return product(vectors[:, 0])[:, None]
    return np.array([product(np.ascontiguousarray(column)) for column in vectors.T]).T


class Sensing(ABC):
    """A checked sensing matrix. Nothing is computed ahead: all work is timed."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self.shape: tuple[int, int] = matrix.shape
        self.dtype: np.dtype[Any] = np.dtype(complex if is_complex(matrix) else float)
        self.layout = layout_of(matrix)
        self._shared: dict[Hashable, Any] | None = None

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

    def scaled(self, factor: float) -> "Sensing":
        """factor·A, with A's layout."""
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

    def zeros(self) -> Array:
        return np.zeros(self.shape[1], self.dtype)

    def embed(self, indices: Array, values: Array) -> Array:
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


class DenseSensing(Sensing):
    def dot(self, x: Array) -> Array:
        # Gathering a column costs several times more than multiplying by it.
        if 12 * np.count_nonzero(x) < len(x):
            support = x.nonzero()[0]
            return matvec(self.gather(support), x[support])
        return self._whole_product(x)

    def _whole_product(self, x: Array) -> Array:
        return matvec(self.matrix, x)

    def _row_gram(self) -> Callable[[Array], Array]:
        """In single precision where that pays: it halves the bytes that each step reads."""
        if not _SINGLE_ENTRIES[0] <= self.matrix.size <= _SINGLE_ENTRIES[1]:
            return super()._row_gram()
        if not _SINGLE_RANGE[0] < norm(self.adjoint(self._probe())) < _SINGLE_RANGE[1]:
            return super()._row_gram()
        single = np.asfortranarray(self.matrix, np.complex64 if is_complex(self) else np.float32)
        gemv = blas.cgemv if is_complex(self) else blas.sgemv
        return lambda y: gemv(1.0, single, gemv(1.0, single, y, trans=2))

    def adjoint(self, y: Array) -> Array:
        return rmatvec(self.matrix, y)

    def column_norms(self) -> Array:
        return np.sqrt(np.vecdot(self.matrix.T, self.matrix.T).real)

    def columns(self, indices: Array) -> Sensing:
        return DenseSensing(self.gather(indices))

    def gather(self, indices: Array) -> Array:
        """A column-major copy of these columns."""
        return self.matrix.T[indices].T


class BorrowedSensing(DenseSensing):
    """A real array that is row-major or in single precision, used in double without a copy."""

    def __init__(self, matrix: Array) -> None:
        super().__init__(matrix)
        self._by_rows = not matrix.flags.f_contiguous
        self._lines = matrix if self._by_rows else matrix.T

    def _blocks(self) -> Iterator[tuple[slice, Array]]:
        """Runs of A's contiguous lines, as the columns of a double-precision array."""
        count, length = self._lines.shape
        size = count if self._lines.dtype == float else max(_BLOCK_ENTRIES // length, 1)
        for start in range(0, count, size):
            part = slice(start, start + size)
            yield part, self._lines[part].astype(float, copy=False).T

    def _combine_lines(self, weights: Array) -> Array:
        return np.sum([matvec(block, weights[part]) for part, block in self._blocks()], axis=0)

    def _multiply_lines(self, vector: Array) -> Array:
        return np.concatenate([rmatvec(block, vector) for _, block in self._blocks()])

    def _whole_product(self, x: Array) -> Array:
        return self._multiply_lines(x) if self._by_rows else self._combine_lines(x)

    def adjoint(self, y: Array) -> Array:
        return self._combine_lines(y) if self._by_rows else self._multiply_lines(y)

    def column_norms(self) -> Array:
        return np.sqrt(np.einsum("ij,ij->j", self.matrix, self.matrix, dtype=float))

    def gather(self, indices: Array) -> Array:
        if not self._by_rows:
            return np.asfortranarray(super().gather(indices), float)
        # Each entry of a column is a cache miss, so a run keeps the columns that it has read.
        kept: dict[int, Array] = self.shared("columns", dict)
        wanted = np.asarray(indices).tolist()
        if len(kept.keys() | wanted) > self.shape[1] * _KEPT_SHARE:
            kept.clear()
        new = sorted(set(wanted) - kept.keys())
        kept.update(zip(new, self.matrix.take(new, axis=1).T.copy(), strict=True))
        return np.array([kept[j] for j in wanted], float).reshape(-1, self.shape[0]).T


class SparseSensing(Sensing):
    def __init__(self, matrix: Any) -> None:
        super().__init__(matrix)
        self._transpose = matrix.T  # a view, but slow to build at each product

    def dot(self, x: Array) -> Array:
        return self.matrix @ x

    def adjoint(self, y: Array) -> Array:
        return (self._transpose @ y.conj()).conj()

    def column_norms(self) -> Array:
        return sparse.linalg.norm(self.matrix, axis=0)


class MatrixFreeSensing(Sensing):
    def dot(self, x: Array) -> Array:
        return self.matrix.matvec(x)

    def adjoint(self, y: Array) -> Array:
        return self.matrix.rmatvec(y)

    def column_norms(self) -> Array:
        """Their root mean square, from one random product: exact norms would take n."""
        m, n = self.shape
        return np.full(n, norm(self.adjoint(self._probe())) * math.sqrt(m / n))

    def columns(self, indices: Array) -> Sensing:
        return MatrixFreeSensing(
            LinearOperator(
                (self.shape[0], len(indices)),
                matvec=lambda values: self.dot(self.embed(indices, values.reshape(-1))),
                rmatvec=lambda y: self.adjoint(y)[indices],
                dtype=self.dtype,
            )
        )


def as_sensing(matrix: Any) -> Sensing:
    """Wrap A, in the form in which the objective hands it to solvers."""
    if isinstance(matrix, np.ndarray):
        is_borrowed = matrix.dtype == np.float32 or (
            matrix.dtype == float and not matrix.flags.f_contiguous
        )
        return BorrowedSensing(matrix) if is_borrowed else DenseSensing(matrix)
    return SparseSensing(matrix) if sparse.issparse(matrix) else MatrixFreeSensing(matrix)
