"""Least squares in double precision on what the 8-bit search found, and its checks."""

import math

import numpy as np
from scipy.linalg import lapack

from l12bench.algorithms.auto import search
from l12bench.algorithms.auto.dictionary import FAULT_COST, ROUNDING, Options
from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.auto.neighbours import CROWDED, WHITE
from l12bench.algorithms.auto.sketch import Sketch
from l12bench.algorithms.auto.sketch_kernels import (
    screen,
)
from l12bench.iteration import Iterate
from l12bench.linalg import Array, cholesky, inner, matvec, norm, rmatvec, upper_gram
from l12bench.operators import DenseSensing

_SLACK = 1.5  # nats: a column this near its price is as good in as out, and not worth a refit
_ROUNDING_BOUND = 0.6  # a half, and room for the residual's own rounding to 16 bits
NO_COLUMNS = np.empty(0, np.intp)


def _price(squares: Array, noise: float, n: int) -> tuple[float, float]:
    """As `Fit.price`: the nats that a value's digits cost, and with the naming of its column."""
    typical = np.sort(squares)[len(squares) // 2]
    digits = 0.5 * math.log1p(2 * typical / noise)
    return digits, digits + math.log((n - len(squares) + 1) / (len(squares) + 1))


def likely_support(x: Array, noise: float) -> Array:
    """Without most of what least squares would prune, which spares it a second factorisation."""
    support = x.nonzero()[0]
    squares = x[support] ** 2
    if not (noise and support.size):
        return support
    return support[squares > 2 * noise * _price(squares, noise, len(x))[1]]


class Refit:
    """A fit, with the tests of `Fit` and `Neighbours` in brief.

    On columns that are far from each other, those need only the correlations with the residual.
    """

    def __init__(self, b: Array, n: int, support: Array, block: Array, inverse: Array) -> None:
        self.support, self.spare = support, len(b) - len(support)
        self.ceiling = search.noise_ceiling(n)
        self.values, self.residual = np.zeros(len(support)), b
        for _ in range(2):  # the second pass wins back the digits of the normal equations
            self.values += matvec(inverse, rmatvec(inverse, rmatvec(block, self.residual)))
            self.residual = b - matvec(block, self.values)
        length, rounding = norm(self.residual), ROUNDING * math.hypot(norm(b), norm(self.values))
        self.is_exact, self.noise = length <= rounding, max(length, rounding) ** 2 / self.spare
        self.inflation = np.vecdot(inverse, inverse)
        squares = self.values * self.values
        self.strength = squares / self.inflation * (0.5 / self.noise)
        self.digits, self.price = _price(squares, self.noise, n)

    @classmethod
    def pruned(cls, A: DenseSensing, b: Array, norms: Array, support: Array) -> "Refit | None":
        """Without the columns that are not worth their price. None if the rest are too alike."""
        if not 0 < len(support) < len(b):
            return None
        block = A.gather(support)
        block *= 1 / norms[support]
        gram = upper_gram(block)
        while support.size and (factor := cholesky(gram)) is not None:
            fit = cls(b, A.shape[1], support, block, lapack.dtrtri(factor, overwrite_c=True)[0])
            if fit.inflation.sum() * CROWDED * fit.spare > len(b) * len(support):
                break
            kept = (fit.strength > fit.price - _SLACK).nonzero()[0]
            if len(kept) == len(support):
                return fit
            support, block = support[kept], block.T[kept].T
            gram = gram.T.take(kept, axis=0).take(kept, axis=1).T
        return None

    def missing_columns(self, A: DenseSensing, sketch: Sketch, options: Options) -> Array | None:
        """Those worth adding. None if the residual shows a fault in b, or is not white."""
        if self.is_exact:
            return NO_COLUMNS
        (m, n), residual = A.shape, self.residual
        unit = 0.5 * m / (self.spare * self.noise)
        length, pull = norm(residual), np.empty(n, np.float32)
        screen(sketch.codes, sketch.steps, sketch.in_single(residual / length), pull)
        # A code is off by at most half a step an entry, which bounds its correlation's error.
        # The columns that this does not rule out are checked in double precision.
        least = math.sqrt((self.price + _SLACK) / unit)
        unsure = np.abs(pull) + _ROUNDING_BOUND * math.sqrt(m) * sketch.steps > least / length
        unsure[self.support] = False
        missing = unsure.nonzero()[0]
        if missing.size:
            exact = (
                A.adjoint(residual)[missing]
                if 12 * len(missing) > n
                else rmatvec(A.gather(missing), residual)
            )
            missing = missing[np.abs(exact) > least * sketch.norms[missing]]
        spike, offset = np.abs(residual).max() ** 2, residual.sum() ** 2 / m
        fault = self.digits + FAULT_COST
        is_noise = (
            unit * length**2 * float(pull @ pull) <= 0.5 * WHITE * (n - len(self.support))
            and (options.outliers is False or unit * spike <= fault + math.log(m))
            and (options.intercept is False or unit * offset <= fault)
        )
        return missing if missing.size or is_noise else None

    def is_clear(self, b: Array) -> bool:
        if self.is_exact:
            return self.spare > len(self.support)
        stands_clear = search.stands_clear(self.strength, len(b), self.ceiling)
        return stands_clear and self.noise * len(b) < search.QUIET * inner(b, b)

    def answer(self, A: DenseSensing, norms: Array) -> Iterate:
        scales = norms[self.support]
        values, spread = self.values / scales, np.sqrt(self.noise * self.inflation) / scales
        uncertainty = A.embed(self.support, spread)
        findings = Findings("search", self.noise**0.5, norm(spread) / norm(values), uncertainty)
        return Iterate(A.embed(self.support, values), final=True, findings=findings)
