"""A greedy search for the support, compiled, on the 8-bit copy of a large real A."""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto.diagnostics import QUIET
from l12bench.algorithms.auto.strategy import Start
from l12bench.common.compiled import kernel
from l12bench.linalg import Array, norm
from l12bench.operators.quantised import warmed_toy

_ADMIT, _PRUNE = 3.1, 1.7  # ITP-Adaptive's thresholds, in standard deviations
_KEEP = 4.0  # in the same units: about what the evidence asks of a column
# Rounding to 8 bits is worth about 0.8% of b, so the search ends near there.
_FLOOR = 0.0115
_STALLED = 0.8  # of the squared residual: a round that leaves more is fitting noise
_CG_STEPS = 3
_GOING, _DONE, _FULL = range(3)
_warmed: set[tuple[Any, ...]] = set()


def warm_up(A: Array) -> None:
    """Compile, or load, the loops for this order and precision."""
    kind = A.dtype, A.flags.f_contiguous, A.flags.writeable
    if kind not in _warmed:
        copy = warmed_toy(A)
        search(copy, np.ones(8))
        _strong_terms(np.ones(8), np.ones(8, np.float32))
        _warmed.add(kind)


def search(A: Any, b: Array) -> tuple[Array, Start]:
    """Admit, refit and prune, until the residual looks like noise or is `_FLOOR` of b."""
    (m, n), length, codes, steps = A.shape, norm(b), A.codes, A.steps
    x, pull, residual = np.zeros(n), np.empty(n, np.float32), np.zeros(codes.shape[1], np.float32)
    residual[:m] = b / length
    state, square = _GOING, 1.0
    while state == _GOING:
        A.screen(residual, pull)
        state, square = _round(codes, steps, pull, x, residual, square)
    if state == _FULL:
        return x, Start()
    support, snr = _strong_terms(x, residual)
    return x * length, Start(support, snr > QUIET)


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
def _square(vector: Array) -> float:
    total = 1e-30
    for i in range(len(vector)):
        total += vector[i] * vector[i]
    return total


@kernel()
def _round(
    codes: Array, steps: Array, pull: Array, x: Array, residual: Array, before: float
) -> tuple[int, float]:
    """In place, for a unit b. `pull` is the residual's screen, and `before` its square."""
    (n, m), size = codes.shape, int(np.count_nonzero(x))
    ceiling = math.sqrt(2 * math.log(n + 1))  # noise is unlikely to give any column this z-score
    noise, room = math.sqrt(before / m), 1 - size / m
    loud = significant = marginal = 0
    for j in range(n):
        strength = abs(x[j]) * room
        loud += (abs(pull[j]) > (ceiling + 0.5) * noise) & (x[j] == 0)
        significant += strength > ceiling * noise
        marginal += (strength > ceiling * noise) & (strength < 2 * ceiling * noise)
    is_clear = marginal < 0.25 * (1 - 1.5 * significant / m) * significant
    if is_clear and not loud:
        return _DONE, before
    cut = _cut(pull, x, _ADMIT * noise, 0 if is_clear else min(m, n) // 24 + 1, m // 8 + 1)
    support, size = np.empty(n, np.intp), 0
    for j in range(n):
        if x[j] != 0 and abs(x[j]) * room < _PRUNE * noise:
            weight, code, x[j] = np.float32(x[j] * steps[j]), codes[j], 0
            for i in range(m):
                residual[i] += weight * np.float32(code[i])
        elif x[j] != 0 or abs(pull[j]) > cut:
            support[size], size = j, size + 1
    if 2 * size > m:  # from here on, message passing is the quicker way
        return _FULL, before
    _refit(codes, steps, support[:size], pull, x, residual)
    square = _square(residual)
    goes_on = _FLOOR * _FLOOR < square < (0.98 if is_clear else _STALLED) * before
    return _GOING if goes_on else _DONE, square


@kernel()
def _strong_terms(x: Array, residual: Array) -> tuple[Array, float]:
    """x's likely nonzeros, and the mean square of all of them over the noise's variance."""
    m, size, count = len(residual), max(int(np.count_nonzero(x)), 1), 0
    noise, support = _square(residual) / m, np.empty(len(x), np.intp)
    # The search has fitted some of the noise, and more than its count of columns shows.
    least = _KEEP**2 * noise / (1 - size / m) ** 2
    for j in range(len(x)):
        support[count] = j
        count += x[j] * x[j] > least
    return support[:count], _square(x) / size / noise
