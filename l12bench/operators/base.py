"""The one interface through which solvers reach A: product, adjoint, columns and norms."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array, is_complex, largest_eigenvalue, norm
from l12bench.operators.layout import layout_of

T = TypeVar("T")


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
