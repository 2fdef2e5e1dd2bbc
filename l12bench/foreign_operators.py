"""Users' linear operators, made safe for the solvers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array, is_complex


def checked_operator(A: LinearOperator, dtype: np.dtype[Any]) -> LinearOperator:
    """A new operator whose products are vectors of this type."""
    real = not is_complex(A)
    products = (_in_double(product, real, dtype) for product in (A.matvec, A.rmatvec))
    return LinearOperator(A.shape, *products, dtype=dtype)


def _in_double(
    product: Callable[[Array], Array], real: bool, dtype: np.dtype[Any]
) -> Callable[[Array], Array]:
    def apply(vector: Array) -> Array:
        vector = vector.reshape(-1)
        if real and is_complex(vector):  # a real operator may drop an imaginary part
            return (apply(vector.real.copy()) + 1j * apply(vector.imag.copy())).astype(dtype)
        return np.asarray(product(vector), dtype).reshape(-1)

    return apply
