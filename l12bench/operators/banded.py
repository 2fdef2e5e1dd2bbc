"""Least squares on sparse columns that each overlap only a few others, as a convolution's do."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve_banded, get_lapack_funcs
from scipy.sparse.csgraph import reverse_cuthill_mckee

from l12bench.common import clock
from l12bench.linalg import Array, is_complex

_WIDEST = 200  # diagonals: with more, LSQR is quicker
_RIDGE = 1e-13  # lets the factorisation pass over dependent columns, and so find them all at once
_DEPENDENT = 1e-10  # a squared sine. Rounding in a long band leaves more than the ridge


class BandedFactor(NamedTuple):
    """The Cholesky factor of a Gram matrix whose columns are in this `order`, in LAPACK's form."""

    lower: Array
    order: Array

    def dependent(self) -> Array:
        """The columns that add nothing to those before them."""
        return self.order[np.abs(self.lower[0]) ** 2 < _DEPENDENT]

    def solve(self, right: Array) -> Array:
        solution = np.empty_like(right)
        factor = self.lower, True
        solution[self.order] = cho_solve_banded(factor, right[self.order], check_finite=False)
        return solution

    def inverse_diagonal(self) -> Array:
        diagonal, rows = np.empty(len(self.order)), np.ascontiguousarray(self.lower.T)
        diagonal[self.order] = compiled_inverse_diagonal(is_complex(rows))(rows)
        return diagonal


@cache
def compiled_inverse_diagonal(of_complex: bool) -> Any:
    """The kernel, compiled or loaded on first use, and off the clock."""
    with clock.paused():
        from l12bench.operators.banded_kernel import inverse_diagonal

        inverse_diagonal(np.ones((1, 1), complex if of_complex else float))
    return inverse_diagonal


def banded_factor(block: Any) -> BandedFactor | None:
    """Of the unit columns of a sparse matrix; or None, if no order makes their Gram matrix thin."""
    m, k = block.shape
    if block.nnz**2 > 100 * _WIDEST * m * k:  # it would be dense
        return None
    gram = (block.T.conj() @ block).tocsr()
    pairs = gram.tocoo()
    orders = np.arange(k), reverse_cuthill_mckee(gram, symmetric_mode=True)
    places = [np.argsort(order) for order in orders]
    widths = [np.abs(place[pairs.row] - place[pairs.col]).max(initial=0) for place in places]
    if (width := widths[best := int(np.argmin(widths))]) > _WIDEST:
        return None
    row, column = places[best][pairs.row], places[best][pairs.col]
    band, below = np.zeros((width + 1, k), gram.dtype, order="F"), row >= column
    band[(row - column)[below], column[below]] = pairs.data[below]
    band[0] += _RIDGE
    lower, failure = get_lapack_funcs("pbtrf", [band])(band, lower=True, overwrite_ab=True)
    if failure:
        lower[0, failure - 1 :] = np.arange(k - failure + 1) > 0
    return BandedFactor(lower, orders[best])
