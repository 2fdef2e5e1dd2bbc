"""Least squares as it is used on what a user knows: with weights, or within bounds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import lsq_linear

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.peers.relaxed_lasso import RelaxedLasso
from l12bench.algorithms.sparsity import description_length, most_columns
from l12bench.common.checks import InputError
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import Array, is_complex, norm
from l12bench.operators.rows import mixed_rows, picking, real_rows
from l12bench.operators.told import told_of

_MOST_FITS = 100  # for each ranking


def _weighted(problem: Problem, weights: Array | None = None) -> Problem:
    """With each row times the root of its weight, and with real rows if x is real."""
    (A, b, lmbd, tol), told = problem, problem.told
    if (weights := told.weights if weights is None else weights) is not None:
        rows = np.flatnonzero(weights)
        scales = np.sqrt(weights[rows] / weights.max())
        mixing = picking(rows, scales, len(b))
        A, b = mixed_rows(A, mixing), mixing @ b
    if told.real:
        A, b = real_rows(A), np.concatenate((b.real, b.imag))
    return Problem(A, b, lmbd, tol)


def _require_real(name: str, A: Any) -> None:
    if is_complex(A) and not told_of(A).real:
        raise InputError(f"{name} takes real data only, or complex data with real=True")


@dataclass(frozen=True)
class WeightedLS(Iterative):
    """Weighted least squares, on the columns that a Lasso selects.

    Notes
    -----
    Each row is multiplied by the root of its told weight. If x is told to be real, the real and
    the imaginary part of a row count as two. Least squares alone would not determine x where A is
    wide, so `RelaxedLasso` ranks the columns. It does so with the weights and also without, since
    very uneven rows mislead it. Of the weighted fits to the first k columns of either ranking, the
    one with the shortest description is kept.

    References
    ----------
    A. Aitken, "On least squares and linear combination of observations", Proc. R. Soc. Edinb.
    55, 1936. N. Meinshausen, "Relaxed Lasso", Comput. Stat. Data Anal. 52(1), 2007.
    """

    tuning = None
    uses_told = ("weights", "real")

    def check(self, A: Any) -> None:
        _require_real("Weighted-LS", A)
        if not (isinstance(A, np.ndarray) or sparse.issparse(A)):
            raise InputError("Weighted-LS needs the entries of A, which is matrix-free")

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = weighted = _weighted(problem)
        rankers = [weighted]
        if (weights := problem.told.weights) is not None:
            rankers.append(_weighted(problem, 1.0 * (weights > 0)))
        fits, best, shortest = RestrictedLeastSquares(A, b), A.zeros(), np.inf
        for ranker in rankers:
            *_, last = RelaxedLasso(intercept=False).iterate(ranker)
            sizes = np.abs(last.x) * ranker.A.column_norms()
            order = np.argsort(-sizes)[: min(np.count_nonzero(sizes), most_columns(b))]
            for k in range(len(order), 0, -(len(order) // _MOST_FITS + 1)):
                fit = fits.fit(np.sort(order[:k]))
                if (length := description_length(b, fit.residual, k, len(sizes))) < shortest:
                    best, shortest = fit.x, length
        yield Iterate(best.astype(problem.A.dtype), final=True)


@dataclass(frozen=True)
class BoundedLS(Iterative):
    """Least squares within the told bounds and with the told weights, by SciPy. It has no penalty.

    Notes
    -----
    Minimises the weighted ‖Ax − b‖ over low ≤ x ≤ high with `lsq_linear`: by Stark and Parker's
    active-set method if A is dense, and otherwise by a reflective trust region.

    References
    ----------
    P. Stark and R. Parker, "Bounded-variable least-squares: an algorithm and applications",
    Comput. Stat. 10, 1995.
    """

    tuning = None
    uses_told = ("bounds", "weights", "real")

    def check(self, A: Any) -> None:
        _require_real("Bounded-LS", A)
        if told_of(A).bounds is None:
            raise InputError("Bounded-LS needs bounds")

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        (A, b, _, _), (low, high) = _weighted(problem), np.array(problem.told.bounds)
        free, x = np.flatnonzero(low < high), np.where(low < high, 0, low)
        part, left = A.columns(free), b - A.dot(x)
        unit, method = norm(left) or 1.0, "bvls" if A.is_stored_densely else "trf"
        if free.size:
            ends = low[free] / unit, high[free] / unit
            x[free] = unit * lsq_linear(part.matrix, left / unit, ends, method).x
        yield Iterate(np.clip(x, low, high).astype(problem.A.dtype), final=True)
