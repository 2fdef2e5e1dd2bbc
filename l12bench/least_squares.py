"""Least squares on a subset of A's columns: the pursuit step."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lstsq
from scipy.sparse.linalg import lsqr

from l12bench.linalg import (
    EPS,
    Array,
    cholesky_solve,
    matmul,
    matvec,
    norm,
    rmatvec,
    safe_cholesky,
)
from l12bench.operators import DenseSensing, MatrixFreeSensing, Sensing

_LSQR_TOLERANCE = 1e-14
_LSQR_STEPS = 500
_REFINEMENTS = 3


class Fit(NamedTuple):
    x: Array
    residual: Array  # b − Ax


def minimum_norm_solution(A: Sensing, b: Array, start: Array | None = None) -> Array:
    """A⁺b: by SVD if A is dense, otherwise by LSQR, which may be given a start."""
    if isinstance(A, DenseSensing):
        return lstsq(A.matrix, b, cond=EPS * max(A.shape), check_finite=False)[0]
    return lsqr(
        A.as_operator(),
        b,
        atol=_LSQR_TOLERANCE,
        btol=_LSQR_TOLERANCE,
        conlim=1 / _LSQR_TOLERANCE,
        iter_lim=_LSQR_STEPS,
        x0=start,
    )[0].astype(A.dtype, copy=False)


class GramCache:
    """Gram matrices of successive supports, each reusing the entries of the one before."""

    def __init__(self, A: DenseSensing) -> None:
        self._A = A
        self._position = np.full(A.shape[1], -1)
        self._gram = np.empty((0, 0), A.dtype)

    def update(self, support: Array) -> tuple[Array, Array]:
        """Return A_T and A_Tᴴ A_T, both column-major."""
        block = self._A.gather(support)
        position = self._position[support]
        new = (position < 0).nonzero()[0]
        if len(new) == len(support):
            gram = matmul(block, block, adjoint=True)
        else:
            # The rows and columns of new indices are filled with junk here, then overwritten.
            gram = self._gram.T.take(position, axis=0).take(position, axis=1).T
            if len(new):
                cross = matmul(block, block.T[new].T, adjoint=True)
                gram[:, new] = cross
                gram[new] = cross.T.conj()
        self._position.fill(-1)
        self._position[support] = np.arange(len(support))
        self._gram = gram
        return block, gram


class RestrictedLeastSquares:
    """The Moore–Penrose solution x_T = A_T⁺ b, for one support T after another."""

    def __init__(self, A: Sensing, b: Array) -> None:
        self._A, self._b = A, b
        self._grams = GramCache(A) if isinstance(A, DenseSensing) else None
        self._support = np.empty(0, int)
        self._fit = Fit(A.zeros(), b)

    def fit(self, support: Array, guess: Array | None = None) -> Fit:
        """Solve on `support`. `guess`, a whole signal, warm-starts a matrix-free solve."""
        if not support.size:
            return Fit(self._A.zeros(), self._b)
        if not np.array_equal(support, self._support):
            if self._grams is None:
                values, residual = self._solve_iteratively(support, guess)
            else:
                values, residual = self._solve_directly(*self._grams.update(support))
            self._support, self._fit = support, Fit(self._A.embed(support, values), residual)
        return self._fit

    def _solve_directly(self, block: Array, gram: Array) -> tuple[Array, Array]:
        factor = safe_cholesky(gram)
        if factor is None:
            values = minimum_norm_solution(DenseSensing(block), self._b)
            return values, self._b - matvec(block, values)
        # Refinement wins back the digits that the normal equations lose.
        values, residual = np.zeros(len(gram), gram.dtype), self._b
        for _ in range(1 + _REFINEMENTS):
            correction = cholesky_solve(factor, rmatvec(block, residual))
            values += correction
            residual = self._b - matvec(block, values)
            if norm(correction) <= 1e-10 * norm(values):
                break
        return values, residual

    def _solve_iteratively(self, support: Array, guess: Array | None) -> tuple[Array, Array]:
        block = self._A.columns(support)
        # From zero, LSQR finds the least norm whatever the rank; sparse products are cheap.
        matrix_free = isinstance(block, MatrixFreeSensing)
        start = guess[support] if matrix_free and guess is not None else None
        values = minimum_norm_solution(block, self._b, start)
        return values, self._b - block.dot(values)
