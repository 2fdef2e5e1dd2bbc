"""A greedy search for the support, compiled, on the 8-bit copy of a large real A."""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto.fit import QUIET
from l12bench.common.compiled import kernel
from l12bench.linalg import NO_COLUMNS, ROUNDING, Array, inner, norm
from l12bench.model.evidence import price_of, slab_of
from l12bench.operators.quantised import warmed_toy
from l12bench.operators.quantised_kernels import screen

_ADMIT, _PRUNE = 3.1, 1.7  # ITP-Adaptive's thresholds, in standard deviations
# Rounding to 8 bits is worth about 0.8% of b, so each pass ends near there, and the next starts
# from an exact residual. One such pass is usual; without noise, least squares follows the second.
_FLOOR = 0.0115
_CG_STEPS = 3
_warmed: set[tuple[Any, ...]] = set()


def warm_up(A: Array) -> None:
    """Compile, or load, the loops for this order and precision."""
    kind = A.dtype, A.flags.f_contiguous, A.flags.writeable
    if kind not in _warmed:
        copy = warmed_toy(A)
        search_pass(copy.codes, copy.steps, np.zeros(copy.shape[1]), np.ones(copy.shape[0]))
        _warmed.add(kind)


class Search:
    """On the unit columns of a `QuantisedSensing`. Its first pass runs at once, for a rough `x`."""

    def __init__(self, A: Any, b: Array) -> None:
        self._A, self._b, self.x = A, b, np.zeros(A.shape[1])
        self.rounds, self._noise = search_pass(A.codes, A.steps, self.x, np.array(b))

    @property
    def looks_quiet(self) -> bool:
        """Whether a fit on its support has a chance to be accepted."""
        return self.rounds >= 0 and inner(self.x, self.x) > QUIET * self._noise * np.count_nonzero(
            self.x
        )

    def support(self) -> Array:
        """After passes from the exact residual. It is empty if the search fails."""
        A, b, (m, n) = self._A, self._b, self._A.shape
        for k in range(2):
            if self.rounds < 2 * k or norm(left := b - A.dot(self.x)) <= ROUNDING * norm(b):
                break
            self.rounds, self._noise = search_pass(A.codes, A.steps, self.x, left)
        # Without what least squares would prune, which spares it a second factorisation. The
        # search has fitted some of the noise, and more than its count of columns shows.
        support = self.x.nonzero()[0] if self.rounds >= 0 else NO_COLUMNS
        squares, noise = self.x[support] ** 2, 1.2 * self._noise / (1 - len(support) / m) ** 2
        price = price_of(len(support), slab_of(squares, noise) / (noise or 1.0), n, 0.5)
        return support[squares > 2 * price * noise]


@kernel()
def _refit(
    codes: Array, steps: Array, support: Array, pull: Array, x: Array, residual: Array
) -> None:
    """A few conjugate-gradient steps on the support, from x. `pull` is its correlation."""
    m, size = codes.shape[1], len(support)
    direction, image = np.empty(size, np.float32), np.empty(m, np.float32)
    square = 0.0
    for p in range(size):
        direction[p] = pull[support[p]]
        square += direction[p] * direction[p]
    for step in range(_CG_STEPS):
        for i in range(m):
            image[i] = 0
        for p in range(size):
            code, weight = codes[support[p]], np.float32(direction[p] * steps[support[p]])
            for i in range(m):
                image[i] += weight * np.float32(code[i])
        curvature = np.float32(0)
        for i in range(m):
            curvature += image[i] * image[i]
        if not curvature > 0:
            return
        length = np.float32(square / curvature)
        for i in range(m):
            residual[i] -= length * image[i]
        for p in range(size):
            x[support[p]] += length * direction[p]
        if step + 1 == _CG_STEPS:
            return
        previous, square = square, 0.0
        for p in range(size):
            code, dot = codes[support[p]], np.float32(0)
            for i in range(m):
                dot += np.float32(code[i]) * residual[i]
            pull[support[p]] = dot * steps[support[p]]
            square += pull[support[p]] ** 2
        for p in range(size):
            direction[p] = pull[support[p]] + square / previous * direction[p]


@kernel()
def _cut(pull: Array, x: Array, threshold: float, fewest: int, most: int) -> float:
    """The level that `fewest` to `most` unused columns pass: `threshold`, if it can be."""
    low, high, cut = 0.0, 4 * threshold, threshold
    for _ in range(20):  # bisection: counting vectorises, and sorting would not
        over = 0
        for j in range(len(pull)):
            over += (abs(pull[j]) > cut) & (x[j] == 0)
        if fewest <= over <= most:
            break
        low, high = (cut, max(high, 2 * cut)) if over > most else (low, cut)
        cut = (low + high) / 2
    return cut


@kernel()
def _rounds(codes: Array, steps: Array, x: Array, residual: Array) -> int:
    """Admit, refit and prune, in place. Returns the rounds taken, or −1 if the support is full.

    It ends when the residual looks like noise, or has fallen to `_FLOOR` of its length, below
    which the rounding of the codes would show. x and the residual are in units of that length.
    """
    n, m = codes.shape
    ceiling = math.sqrt(2 * math.log(n + 1))  # noise is unlikely to give any column this z-score
    pull, support = np.empty(n, np.float32), np.empty(n, np.intp)
    for done in range(30):
        square, size = 0.0, 0
        for i in range(m):
            square += residual[i] * residual[i]
        for j in range(n):
            size += x[j] != 0
        if square < _FLOOR * _FLOOR:
            return done
        noise, room = math.sqrt(square / m), 1 - size / m
        screen(codes, steps, residual, pull)
        loud = significant = marginal = 0
        for j in range(n):
            strength = abs(x[j]) * room
            loud += (abs(pull[j]) > (ceiling + 0.5) * noise) & (x[j] == 0)
            significant += strength > ceiling * noise
            marginal += (strength > ceiling * noise) & (strength < 2 * ceiling * noise)
        is_clear = marginal < 0.25 * (1 - 1.5 * significant / m) * significant
        if is_clear and not loud:
            return done
        cut = _cut(pull, x, _ADMIT * noise, 0 if is_clear else min(m, n) // 24 + 1, m // 8 + 1)
        size = 0
        for j in range(n):
            if x[j] != 0 and abs(x[j]) * room < _PRUNE * noise:
                weight, code, x[j] = np.float32(x[j] * steps[j]), codes[j], 0
                for i in range(m):
                    residual[i] += weight * np.float32(code[i])
            elif x[j] != 0 or abs(pull[j]) > cut:
                support[size], size = j, size + 1
        if 2 * size > m:  # from here on, message passing is the quicker way
            break
        _refit(codes, steps, support[:size], pull, x, residual)
    return -1


@kernel()
def search_pass(codes: Array, steps: Array, x: Array, residual: Array) -> tuple[int, float]:
    """Rounds from x and its exact residual. Updates x; returns the rounds and the noise left."""
    square, left = 0.0, np.zeros(codes.shape[1], np.float32)
    for i in range(len(residual)):
        square += residual[i] * residual[i]
    length = math.sqrt(square)
    for i in range(len(residual)):
        left[i] = residual[i] / length
    for j in range(len(x)):
        x[j] /= length
    rounds, share = _rounds(codes, steps, x, left), 0.0
    for j in range(len(x)):
        x[j] *= length
    for i in range(len(residual)):
        share += left[i] * left[i]
    return rounds, share * square / len(residual)
