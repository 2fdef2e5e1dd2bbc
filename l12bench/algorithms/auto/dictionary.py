"""What may explain b, and the evidence for each choice of it.

An offset and a gross outlier are columns like any other: the constant, and a unit vector.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_lapack_funcs, qr
from scipy.sparse.linalg import LinearOperator, lsqr

from l12bench.linalg import EPS, Array, cholesky, is_complex, matmul, norm, upper_gram
from l12bench.operators import DenseSensing, Sensing, SparseSensing

FAULT_COST = 3.0  # nats: an offset, or any outlier at all, is taken to be 20 to 1 against
_MOST_OUTLIERS = {None: 1 / 8, True: 1 / 4, False: 0.0}  # over m
ROUNDING = 16 * EPS  # of b and of the terms that add up to it
_CHOLESKY_SINE = 0.03  # closer columns go to QR, which loses half as many digits
DEPENDENT_SINE = 1e-7
_LSQR_STEPS = 200


class Options(NamedTuple):
    """What the user has said of the problem. None leaves it to the evidence."""

    intercept: bool | None = None
    outliers: bool | None = None
    positive: bool = False


class Dictionary:
    """The n unit columns of A, then the constant, then the m unit vectors.

    b has a column for each right-hand side.
    """

    def __init__(self, A: Sensing, b: Array, options: Options) -> None:
        self.A, self.b, self.options = A, b, options
        self.m, self.n = A.shape
        self.is_dense, self.is_sparse = isinstance(A, DenseSensing), isinstance(A, SparseSensing)
        # Half the real numbers in a row of x: the log-likelihood of a squared z-score of 1.
        self.weight = b.shape[1] * (1.0 if is_complex(b) else 0.5)
        self.forced = np.array([self.n] if options.intercept else [], np.intp)
        self.allowed = np.ones(self.n + 1 + self.m, bool)
        self.most_outliers = int(_MOST_OUTLIERS[options.outliers] * self.m)
        self.allowed[self.n + 1 :] = self.most_outliers > 0
        alike = np.abs(A.adjoint(np.full(self.m, self.m**-0.5, b.dtype))) > 1 - 1e-12
        # A's own constant column explains an offset as well, and is what the user expects.
        self.allowed[self.n] = options.intercept is None and not alike.any()

    def correlate(self, y: Array) -> Array:
        """Each column's inner products with the columns of y."""
        own = matmul(self.A.matrix, y, adjoint=True) if self.is_dense else self.A.adjoint_each(y)
        return np.concatenate((own, y.sum(axis=0, keepdims=True) * self.m**-0.5, y))

    def gather(self, support: Array) -> Array:
        """The columns of a sorted support, for a dense A."""
        count = np.searchsorted(support, self.n)
        block = self.A.matrix.T[support[:count]]
        if count < len(support):
            faults = np.zeros((len(support) - count, self.m), block.dtype)
            rows = support[count:] - self.n - 1
            faults[np.arange(len(rows)), rows] = 1.0
            faults[rows < 0] = self.m**-0.5
            block = np.concatenate((block, faults))
        return block.T

    def operator(self, support: Array) -> LinearOperator:
        """The columns of a sorted support, for any A."""
        count = np.searchsorted(support, self.n)
        own, faults = self.A.columns(support[:count]), support[count:] - self.n

        def forward(values: Array) -> Array:
            spread = np.zeros(self.m + 1, self.b.dtype)
            spread[faults] = values[count:]
            return own.dot(values[:count]) + spread[0] * self.m**-0.5 + spread[1:]

        def adjoint(y: Array) -> Array:
            return np.concatenate((own.adjoint(y), np.append(y.sum() * self.m**-0.5, y)[faults]))

        return LinearOperator((self.m, len(support)), forward, adjoint, dtype=self.b.dtype)

    def fit(self, support: Array, start: "Fit | None" = None, precision: float = EPS) -> "Fit":
        """Least squares on a support, less any column that is dependent or of a wrong sign.

        An iterative solve begins at `start`, and ends at `precision`.
        """
        support = np.union1d(support, self.forced)
        while True:
            if not support.size:
                return Fit(self, support, self.b[:0], self.b, np.empty((0, 0), self.b.dtype))
            if self.is_dense:
                fit = self._solve_directly(support)
            else:
                fit = start = self._solve_iteratively(support, start, precision)
            if not self.options.positive:
                return fit
            negative = (fit.values.min(axis=1) < 0) & (fit.support < self.n)
            if not negative.any():
                return fit
            support = fit.support[~negative]

    def _solve_directly(self, support: Array) -> "Fit":
        block = self.gather(support)
        factor = cholesky(upper_gram(block))
        if factor is None or factor.diagonal().real.min() < _CHOLESKY_SINE:
            first = np.argsort(~np.isin(support, self.forced), kind="stable")
            sines = np.abs(qr(block[:, first], mode="r", check_finite=False)[0].diagonal())
            support = np.sort(support[first[: len(sines)][sines > DEPENDENT_SINE]])
            if not support.size:
                return self.fit(support)
            block = self.gather(support)
            factor = qr(block, mode="r", check_finite=False)[0][: len(support)]
        inverse = get_lapack_funcs("trtri", [factor])(factor)[0]
        values, residual = np.zeros((len(support), self.b.shape[1]), self.b.dtype), self.b
        for _ in range(2):  # the second pass wins back the digits of the normal equations
            pull = matmul(inverse, matmul(block, residual, adjoint=True), adjoint=True)
            values += matmul(inverse, pull)
            residual = self.b - matmul(block, values)
        return Fit(self, support, values, residual, inverse)

    def _solve_iteratively(self, support: Array, start: "Fit | None", precision: float) -> "Fit":
        values = np.zeros((len(support), self.b.shape[1]), self.b.dtype)
        if start is not None:
            _, here, there = np.intersect1d(support, start.support, return_indices=True)
            values[here] = start.values[there]
        block, residual = self.operator(support), self.b.copy()
        for column, b in enumerate(self.b.T):
            left = b - block.matvec(values[:, column])
            step = lsqr(block, left, atol=precision, btol=precision, iter_lim=_LSQR_STEPS)[0]
            values[:, column] += step
            residual[:, column] = left - block.matvec(step)
        return Fit(self, support, values, residual, None)


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def mean_squares(rows: Array) -> Array:
    """The mean of |·|² along each row."""
    return np.vecdot(rows, rows).real / rows.shape[1]


class Fit:
    """Least squares on one support. `inverse` is R⁻¹ for its Gram matrix RᴴR, if A is dense."""

    def __init__(
        self, of: Dictionary, support: Array, values: Array, residual: Array, inverse: Array | None
    ) -> None:
        self.of, self.support, self.values, self.residual = of, support, values, residual
        self.inverse = inverse
        self.count = int(np.searchsorted(support, of.n))  # of A's own columns
        self.faults = support[self.count :]
        self.outliers = self.faults[self.faults > of.n] - of.n - 1
        self.spare = of.m - len(support)
        rounding = ROUNDING * math.hypot(norm(of.b), norm(values))
        self.is_exact = norm(residual) <= rounding
        self.noise = max(norm(residual), rounding) ** 2 / (max(self.spare, 1) * of.b.shape[1])
        self.squares = mean_squares(values)

    @cached_property
    def slab(self) -> float:
        """The variance of a typical nonzero: a median, which one huge term does not move."""
        own = np.sort(self.squares[: self.count])
        return max(2 * float(own[len(own) // 2]), self.noise) if self.count else self.noise

    @cached_property
    def inflation(self) -> Array:
        """Each value's variance over the noise's; without a factor, as for unrelated columns."""
        if self.inverse is None:
            inflation = 1.0 if self.of.is_sparse else self.of.m / max(self.spare, 1)
            return np.full(len(self.support), inflation)
        return np.vecdot(self.inverse, self.inverse).real

    @cached_property
    def strength(self) -> Array:
        """The log-likelihood, in nats, that each column of the support brings."""
        strength = self.of.weight * self.squares / (self.inflation * self.noise)
        return np.where(np.isin(self.support, self.of.forced), np.inf, strength)

    @cached_property
    def reach(self) -> int:
        """The rows in which the support has entries: only they can bear a fit out."""
        of, own = self.of, self.support[: self.count]
        if of.is_sparse:
            return len(np.unique(of.A.matrix[:, own].indices))
        return int(of.gather(own).any(axis=1).sum()) if of.is_dense else of.m

    @cached_property
    def correlation(self) -> Array:
        return self.of.correlate(self.residual)

    @cached_property
    def price(self) -> Array:
        """What each column of the dictionary must bring, in nats, to be worth its place."""
        of, outliers = self.of, len(self.outliers)
        precision = of.weight * math.log1p(self.slab / self.noise)
        price = np.full(len(of.allowed), math.log((of.n - self.count + 1) / (self.count + 1)))
        price[of.n] = FAULT_COST
        price[of.n + 1 :] = math.log(of.m / (outliers + 1)) + FAULT_COST * (not outliers)
        return price + precision

    @cached_property
    def evidence(self) -> float:
        """log p(b, support) up to a constant, in Laplace's approximation.

        It is the likelihood, less the digits that each value takes and the cost of naming it.
        """
        of, outliers = self.of, len(self.outliers)
        if outliers > of.most_outliers:
            return -math.inf
        digits = np.log(self.noise + np.maximum(self.squares, self.slab)).sum()
        naming = _log_choose(of.n, self.count) + _log_choose(of.m, outliers)
        unexpected = (len(self.faults) > outliers and not of.options.intercept) + (
            outliers > 0 and not of.options.outliers
        )
        fit = self.spare * math.log(self.noise) + digits
        return float(-of.weight * fit - naming - FAULT_COST * unexpected)
