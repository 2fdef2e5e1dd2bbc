"""Counts the products with a matrix-free A: a cost that is the same on any machine."""

from collections.abc import Callable
from typing import Any

from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.linalg import Array


class Products:
    """How many vectors have been multiplied by the operators that it counts, or their adjoints."""

    def __init__(self) -> None:
        self.count = 0

    def counting(self, A: Any) -> LinearOperator:
        """An operator with A's products, each of which adds one to `count`."""
        A = aslinearoperator(A)
        return LinearOperator(A.shape, *map(self._counted, (A.matvec, A.rmatvec)), dtype=A.dtype)

    def _counted(self, product: Callable[[Array], Array]) -> Callable[[Array], Array]:
        def apply(vector: Array) -> Array:
            self.count += 1
            return product(vector)

        return apply
