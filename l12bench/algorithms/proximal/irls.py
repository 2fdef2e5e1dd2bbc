"""IRLS: iteratively reweighted least squares."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import svd
from scipy.sparse.linalg import LinearOperator

from l12bench.algorithms.base import Iterative
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import minimum_norm_solution
from l12bench.linalg import (
    EPS,
    Array,
    cholesky,
    cholesky_solve,
    norm,
    rmatvec,
    safe_cholesky,
    upper_gram,
)
from l12bench.operators import DenseSensing, MatrixFreeSensing, Sensing

LAST_EPSILON = 1e-8


def _independent_rows(A: DenseSensing, b: Array) -> tuple[DenseSensing, Array]:
    """The same least-squares solutions, from well-conditioned rows of full rank."""
    if A.shape[0] <= A.shape[1]:
        gram = upper_gram(A.matrix, of_rows=True)
        if safe_cholesky(gram, min_rcond=1e-5) is not None:
            return A, b
    left, values, rows = svd(A.matrix, full_matrices=False, check_finite=False)
    rank = np.count_nonzero(values > EPS * max(A.shape) * values[0])
    return DenseSensing(np.asfortranarray(rows[:rank])), rmatvec(left, b)[:rank] / values[:rank]


def _weighted_solution(A: Sensing, b: Array, scales: Array) -> Array:
    """The least-squares solution of Ax = b with the least ‖x / scales‖."""
    scaled: Sensing
    if isinstance(A, DenseSensing):
        scaled = DenseSensing(A.matrix * scales)
        factor = cholesky(upper_gram(scaled.matrix, of_rows=True))
        if factor is not None:
            return scales * scaled.adjoint(cholesky_solve(factor, b))
    else:
        scaled = MatrixFreeSensing(
            LinearOperator(
                A.shape, lambda u: A.dot(scales * u), lambda y: scales * A.adjoint(y), dtype=A.dtype
            )
        )
    return scales * minimum_norm_solution(scaled, b)


@dataclass(frozen=True)
class IRLS(Iterative):
    """ε-regularised reweighted least squares for min ‖x‖_p with Ax = b, at p = 0.

    Parameters
    ----------
    eps0 : float
        The first ε, in units of the squared peak of the least-norm solution.
    settle : float
        ε falls tenfold whenever the relative change is under √ε / `settle`.

    Notes
    -----
    From the least-norm solution::

        Q       = diag(|xᵏ|² + ε)
        x^{k+1} = QAᴴ(AQAᴴ)⁻¹b

    λ plays no part, so the answer fits the noise.

    References
    ----------
    R. Chartrand and W. Yin, "Iteratively reweighted algorithms for compressive sensing",
    ICASSP 2008.
    """

    eps0: float = 0.1
    settle: float = 10.0

    tuning = None

    def check(self, A: Any) -> None:
        require_number("eps0", self.eps0)
        require_number("settle", self.settle)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        if not A.adjoint(b).any():
            return
        if isinstance(A, DenseSensing):
            A, b = _independent_rows(A, b)
        x = _weighted_solution(A, b, np.ones(A.shape[1]))
        peak, epsilon = np.abs(x).max(), self.eps0
        yield Iterate(x, at_target=False)
        while True:
            previous, x = x, _weighted_solution(A, b, np.sqrt(np.abs(x / peak) ** 2 + epsilon))
            settled = norm(x - previous) < np.sqrt(epsilon) / self.settle * norm(previous)
            last = epsilon < 2 * LAST_EPSILON
            yield Iterate(x, at_target=last, final=last and settled)
            if settled:
                epsilon /= 10
