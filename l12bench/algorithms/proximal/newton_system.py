"""The Newton systems (I + σAJAᴴ)d = g of Newton-DCA, where J is the soft threshold's Jacobian."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from l12bench.least_squares import GramCache
from l12bench.linalg import (
    Array,
    cholesky,
    cholesky_solve,
    is_complex,
    matvec,
    rmatvec,
    upper_gram,
)
from l12bench.operators import DenseSensing, Sensing, SparseSensing

# The largest matrices to factorise. Beyond them, conjugate gradients are quicker.
_DENSE_ORDER, _SPARSE_ORDER = 5000, 600
_CG_TOLERANCE, _CG_STEPS = 1e-2, 300


class NewtonSystem:
    """J is zero off the support, so each system needs only the support's columns."""

    def __init__(self, A: Sensing) -> None:
        self._A = A
        self._grams = GramCache(A) if isinstance(A, DenseSensing) else None
        self._outer, self._summed = np.empty(0), np.zeros(A.shape[1], bool)

    def solve(self, z: Array, u: Array, sigma: float, g: Array) -> Array:
        """d, at the point where the soft threshold takes z to u."""
        A, support = self._A, u.nonzero()[0]
        if not len(support):
            return g
        d = None
        if self._grams and not is_complex(A) and min(len(support), len(g)) <= _DENSE_ORDER:
            if len(support) >= len(g):
                d = _shifted_solve(self._row_gram(u != 0), 1 / sigma, g / sigma)
            else:
                block, gram = self._grams.update(support)
                inside = _shifted_solve(gram, 1 / sigma, rmatvec(block, g))
                d = None if inside is None else g - matvec(block, inside)
        elif isinstance(A, SparseSensing) and not is_complex(A) and len(support) <= _SPARSE_ORDER:
            columns = A.columns(support)
            inside = _shifted_solve(A.gram(support), 1 / sigma, columns.adjoint(g))
            d = None if inside is None else g - columns.dot(inside)
        return self._iterate(support, z[support], u[support], sigma, g) if d is None else d

    def _row_gram(self, is_active: Array) -> Array:
        """The upper triangle of A_T A_Tᵀ, from the last one if few columns have changed."""

        def of(columns: Array) -> Array | float:
            block = self._A.gather(columns.nonzero()[0])
            return upper_gram(block, of_rows=True) if block.size else 0.0

        if np.count_nonzero(is_active ^ self._summed) >= np.count_nonzero(is_active):
            self._outer = np.asarray(of(is_active))
        else:
            self._outer += of(is_active & ~self._summed)
            self._outer -= of(self._summed & ~is_active)
        self._summed = is_active
        return self._outer

    def _iterate(self, support: Array, z: Array, u: Array, sigma: float, g: Array) -> Array:
        """Over the reals: across a complex entry's direction, J shrinks by |u|/|z|."""
        columns, phases, shares = self._A.columns(support), np.sign(u), np.abs(u) / np.abs(z)

        def product(parts: Array) -> Array:
            d = np.ascontiguousarray(parts).view(g.dtype)
            w = columns.adjoint(d)
            if is_complex(w):
                w = shares * w + (1 - shares) * phases * (phases.conj() * w).real
            return np.ascontiguousarray(d + sigma * columns.dot(w)).view(float)

        parts = np.ascontiguousarray(g).view(float)
        system = LinearOperator((len(parts),) * 2, product, dtype=float)
        return cg(system, parts, rtol=_CG_TOLERANCE, maxiter=_CG_STEPS)[0].view(g.dtype)


def _shifted_solve(gram: Array, shift: float, right_side: Array) -> Array | None:
    """(gram + shift·I)⁻¹ right_side, or None if rounding has made that indefinite."""
    diagonal = gram.diagonal().copy()
    np.fill_diagonal(gram, diagonal + shift)
    factor = cholesky(gram)
    np.fill_diagonal(gram, diagonal)
    return None if factor is None else cholesky_solve(factor, right_side)
