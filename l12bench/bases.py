"""Signals that are sparse in a basis."""

from collections.abc import Callable
from typing import Any

from l12bench.linalg import Array


def in_basis(A: Any, basis: Any) -> tuple[Any, Callable[[Array], Array]]:
    """AΨ, and the map from coefficients to the signal."""
    if basis is None:
        return A, lambda x: x
    return A @ basis, lambda x: basis @ x
