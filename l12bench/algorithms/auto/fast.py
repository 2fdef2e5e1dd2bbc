"""Auto's first route on a large, dense, real A: search in 8 bits, then prove it in double."""

import math
from collections.abc import Generator
from typing import Any

import numpy as np
from scipy.linalg import lapack

from l12bench.algorithms.auto import search
from l12bench.algorithms.auto.answers import DOUBTFUL_ERROR
from l12bench.algorithms.auto.dictionary import FAULT_COST, ROUNDING, Options
from l12bench.algorithms.auto.findings import Findings
from l12bench.algorithms.auto.neighbours import CROWDED, STAND_IN, WHITE
from l12bench.algorithms.auto.sketch import Sketch, sketch_of
from l12bench.algorithms.auto.sketch_kernels import (
    largest_cosine,
    screen,
    search_rounds,
    sign_words,
)
from l12bench.iteration import Iterate
from l12bench.linalg import Array, cholesky, inner, matvec, norm, rmatvec, upper_gram
from l12bench.operators import DenseSensing

# Rounding to 8 bits is worth about 0.8% of b, so each pass ends near there, and the next starts
# from an exact residual. Two passes are usual; without noise, least squares ends the third.
_FLOOR, _PASSES, _REFITS = 0.015, 3, 4
_SLACK = 1.5  # nats: a column this near its price is as good in as out, and not worth a refit
_ROUNDING_BOUND = 0.6  # a half, and room for the residual's own rounding to 16 bits
_SHARES = search.LEAST_GROWTH, search.MOST_GROWTH, search.FULLEST
_NOTHING = np.empty(0, np.intp)
_WARM: set[tuple[Any, ...]] = set()


def warm_up(A: Array) -> None:
    """Compile, or load, the loops for this order and precision."""
    kind = A.dtype, A.flags.f_contiguous, A.flags.writeable
    if kind not in _WARM:
        toy = np.array(np.eye(8, 9), A.dtype, order="F" if A.flags.f_contiguous else "C")
        toy.flags.writeable = A.flags.writeable
        sketch = sketch_of(toy)
        assert sketch is not None
        _search(sketch, np.zeros(9), np.ones(8))
        largest_cosine(sketch.codes, sketch.steps, sign_words(sketch.codes, 8), _NOTHING)
        _WARM.add(kind)


def fast_route(
    A: DenseSensing, b: Array, options: Options
) -> Generator[Iterate, None, Array | None]:
    """Yield the search's x, then a final answer if it proves itself.

    Otherwise return the support that it found, which may be empty; or None if it could not run.
    """
    sketch = A.shared("sketch", lambda: sketch_of(A.matrix))
    if sketch is None:
        return None
    norms = sketch.norms
    x, residual = np.zeros(A.shape[1]), b
    for done in range(_PASSES):
        rounds, noise = _search(sketch, x, residual)
        if rounds < 0:
            return _NOTHING
        if done and rounds < 2:
            break
        first = x / norms
        if not done:
            yield Iterate(first, at_target=False)
        residual = b - A.dot(first)
    support = _likely_support(x, noise)
    for _ in range(_REFITS):
        fit = _Refit.pruned(A, b, norms, support)
        if fit is None:
            return support
        missing = fit.missing_columns(A, sketch, options)
        if missing is None or len(missing) > fit.spare // 4:
            return fit.support
        if not missing.size:
            break
        support = np.concatenate((fit.support, missing))
    else:
        return fit.support
    answer = fit.answer(A, norms)
    is_sound = answer.findings.estimated_error < DOUBTFUL_ERROR and fit.is_clear(b)
    signs = A.shared("signs", lambda: sign_words(sketch.codes, len(b)))
    twins = largest_cosine(sketch.codes, sketch.steps, signs, fit.support) ** 2 > STAND_IN
    if is_sound and not twins and not (options.positive and fit.values.min() < 0):
        yield answer
    return fit.support


def _search(sketch: Sketch, x: Array, residual: Array) -> tuple[int, float]:
    """One pass of `search_rounds`, which updates x. Returns its rounds, and the noise left."""
    (n, m), length = sketch.codes.shape, norm(residual)
    if not length > ROUNDING * norm(x):
        return 0, 0.0
    sizes = (float(math.ceil(share * m)) for share in _SHARES)
    ceiling = math.sqrt(2 * search.noise_ceiling(n))
    settings = (search.ADMIT, search.PRUNE, ceiling, _FLOOR, *sizes, float(search.MOST_ROUNDS))
    x /= length
    left = _single(sketch, residual, length)
    rounds = search_rounds(sketch.codes, sketch.steps, x, left, settings)
    x *= length
    return rounds, float(left @ left) * length**2 / m


def _single(sketch: Sketch, residual: Array, length: float) -> Array:
    """The residual over its length, as the compiled loops take it."""
    single = np.zeros(sketch.codes.shape[1], np.float32)
    single[: len(residual)] = residual / length
    return single


def _price(squares: Array, noise: float, n: int) -> tuple[float, float]:
    """As `Fit.price`: the nats that a value's digits cost, and with the naming of its column."""
    typical = np.sort(squares)[len(squares) // 2]
    digits = 0.5 * math.log1p(2 * typical / noise)
    return digits, digits + math.log((n - len(squares) + 1) / (len(squares) + 1))


def _likely_support(x: Array, noise: float) -> Array:
    """Without most of what least squares would prune, which spares it a second factorisation."""
    support = x.nonzero()[0]
    squares = x[support] ** 2
    if not (noise and support.size):
        return support
    return support[squares > 2 * noise * _price(squares, noise, len(x))[1]]


class _Refit:
    """Least squares in double precision, with the tests of `Fit` and `Neighbours` in brief.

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
    def pruned(cls, A: DenseSensing, b: Array, norms: Array, support: Array) -> "_Refit | None":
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
            return _NOTHING
        (m, n), residual = A.shape, self.residual
        unit = 0.5 * m / (self.spare * self.noise)
        length, pull = norm(residual), np.empty(n, np.float32)
        screen(sketch.codes, sketch.steps, _single(sketch, residual, length), pull)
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
