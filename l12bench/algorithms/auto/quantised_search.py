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
        search(warmed_toy(A), np.ones(8))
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
    size, noise = int(np.count_nonzero(x)) or 1, _dot(residual, residual) / m
    # The search has fitted some of the noise, and more than its count of columns shows.
    support = np.flatnonzero(np.abs(x) > _KEEP * math.sqrt(noise) / (1 - size / m))
    return x * length, Start(support, searches_first=norm(x) ** 2 > QUIET * size * noise)


@kernel()
def _dot(left: Array, right: Array) -> float:
    total = np.float32(1e-30)
    for i in range(len(left)):
        total += np.float32(left[i]) * right[i]
    return float(total)


@kernel()
def _add(vector: Array, weight: float, other: Array) -> None:
    for i in range(len(vector)):
        vector[i] += np.float32(weight) * np.float32(other[i])


@kernel()
def _refit(
    codes: Array, steps: Array, support: Array, pull: Array, x: Array, residual: Array
) -> None:
    """A few conjugate-gradient steps on the support, from x. `pull` is its correlation."""
    direction, previous = np.zeros(len(support)), 1.0
    for step in range(_CG_STEPS):
        image, square = np.zeros(len(residual), np.float32), 1e-30
        for j in support:
            pull[j] = steps[j] * _dot(codes[j], residual) if step else pull[j]
            square += pull[j] ** 2
        for p, j in enumerate(support):
            direction[p] = pull[j] + square / previous * direction[p]
            _add(image, direction[p] * steps[j], codes[j])
        length, previous = square / _dot(image, image), square
        _add(residual, -length, image)
        for p, j in enumerate(support):
            x[j] += length * direction[p]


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
            _add(residual, x[j] * steps[j], codes[j])
            x[j] = 0
        elif x[j] != 0 or abs(pull[j]) > cut:
            support[size], size = j, size + 1
    if 2 * size > m:  # from here on, message passing is the quicker way
        return _FULL, before
    _refit(codes, steps, support[:size], pull, x, residual)
    square = _dot(residual, residual)
    goes_on = _FLOOR * _FLOOR < square < (0.98 if is_clear else _STALLED) * before
    return _GOING if goes_on else _DONE, square
