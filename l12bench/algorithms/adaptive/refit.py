"""The search's least-squares step: quick, since the next round corrects it."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from l12bench.algorithms.adaptive.kernels import extend_gram, refit_small, residual_of
from l12bench.least_squares import GramCache
from l12bench.linalg import Array, cholesky, cholesky_solve, is_complex
from l12bench.operators import DenseSensing, Sensing

# The sine of the angle between a column and the span of those before it. Random columns
# stay above 0.4 at the largest support; greedy choices among closer ones are unreliable.
_MIN_SINE = 0.15
# Beyond these sizes BLAS and LAPACK overtake the compiled loops, copies included.
_COMPILED_GRAM_ENTRIES, _COMPILED_CHOLESKY_ORDER = 2**20, 100
_CG_REDUCTION, _CG_STEPS = 0.02, 20


class DenseColumns(GramCache):
    """Gram matrices, residuals and fits on a dense A, each by its fastest route."""

    def __init__(self, A: DenseSensing, b: Array, correlation: Array) -> None:
        super().__init__(A)
        self._b, self._correlation = b, correlation
        self._real_columns = None if is_complex(A) else A.matrix.T

    def gram(self, support: Array) -> Array:
        if self._real_columns is None or len(support) * len(self._b) > _COMPILED_GRAM_ENTRIES:
            return self.update(support)[1]
        self._gram = extend_gram(self._real_columns, support, self._position, self._gram.T).T
        return self._gram

    def residual(self, support: Array, values: Array) -> Array:
        if self._real_columns is None:
            return self._b - self._A.columns(support).dot(values)
        return residual_of(self._real_columns, self._b, support, values)

    def refit(self, support: Array, norms: Array, x: Array) -> tuple[Array, Array] | None:
        """Values and residual, or None if the columns are too coherent for the search."""
        columns, known = self._real_columns, self._gram.T
        if columns is not None and len(support) <= _COMPILED_CHOLESKY_ORDER:
            gram, values, residual = refit_small(
                columns, self._b, self._correlation, support, self._position, known, _MIN_SINE
            )
            self._gram = gram.T
            return (values, residual) if len(values) else None
        factor = cholesky(self.gram(support))
        if factor is None or (factor.diagonal().real / norms).min() <= _MIN_SINE:
            return None
        values = cholesky_solve(factor, self._correlation[support])
        return values, self.residual(support, values)


class ImplicitColumns:
    """Fits on a sparse or matrix-free A, of which no dense copy is made."""

    def __init__(self, A: Sensing, b: Array) -> None:
        self._A, self._b = A, b

    def residual(self, support: Array, values: Array) -> Array:
        return self._b - self._A.dot(self._A.embed(support, values))

    def refit(self, support: Array, norms: Array, x: Array) -> tuple[Array, Array] | None:
        """A few conjugate-gradient steps on the normalised columns, from the last iterate."""
        block, values = self._A.columns(support), x[support]
        gram = LinearOperator(
            (len(support), len(support)),
            lambda u: block.adjoint(block.dot(u / norms)) / norms,
            dtype=block.dtype,
        )
        gradient = block.adjoint(self._b - block.dot(values)) / norms
        with np.errstate(all="ignore"):
            values = values + cg(gram, gradient, rtol=_CG_REDUCTION, maxiter=_CG_STEPS)[0] / norms
        return (values, self._b - block.dot(values)) if np.isfinite(values).all() else None
