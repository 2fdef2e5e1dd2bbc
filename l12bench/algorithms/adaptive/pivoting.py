"""A compiled active-set method for a tilted Lasso on some real columns, given their Gram matrix.

Coordinate descent crawls between columns that are nearly parallel. A pivot moves the whole
coefficient at once, whatever their angle. `factor` is the upper Cholesky factor of the Gram
matrix of the columns `active`, in its top left corner.
"""

import math

import numpy as np
from numba import types

from l12bench.common.compiled import kernel
from l12bench.linalg import Array

_MATRIX = types.Array(types.float64, 2, "C")
_VECTOR = types.Array(types.float64, 1, "C")
_INDICES = types.Array(types.intp, 1, "C")
_REAL, _COUNT = types.float64, types.intp

RIDGE = 1e-13  # makes dependent columns give a long step along their null space
# Over its weight: a column that violates optimality by less could enter and leave for ever.
_ROUNDING = 1e-9


@kernel(_VECTOR, _REAL, _VECTOR)
def _subtract(target: Array, weight: float, row: Array) -> None:
    for i in range(len(target)):
        target[i] -= weight * row[i]


@kernel(_MATRIX, _VECTOR, _COUNT)
def _solve_lower(factor: Array, vector: Array, size: int) -> None:
    for p in range(size):
        vector[p] /= factor[p, p]
        _subtract(vector[p + 1 : size], vector[p], factor[p, p + 1 : size])


@kernel(_MATRIX, _VECTOR, _COUNT)
def _solve_upper(factor: Array, vector: Array, size: int) -> None:
    for p in range(size - 1, -1, -1):
        row, known, total = factor[p, p + 1 : size], vector[p + 1 : size], vector[p]
        for i in range(len(row)):
            total -= row[i] * known[i]
        vector[p] = total / factor[p, p]


@kernel(_MATRIX, _MATRIX, _INDICES, _COUNT, _VECTOR)
def _append(gram: Array, factor: Array, active: Array, size: int, scratch: Array) -> None:
    """Extend the factor by the column active[size]."""
    row = gram[active[size]]
    for p in range(size):
        scratch[p] = row[active[p]]
    _solve_lower(factor, scratch, size)
    square = row[active[size]]
    ridge = RIDGE * square
    for p in range(size):
        factor[p, size] = scratch[p]
        square -= scratch[p] * scratch[p]
    factor[size, size] = math.sqrt(max(square, 0.0) + ridge)


@kernel(_MATRIX, _INDICES, _COUNT, _COUNT)
def _remove(factor: Array, active: Array, size: int, place: int) -> None:
    """Delete a column, and restore the triangle by Givens rotations."""
    for p in range(size):
        row = factor[p, max(place, p - 1) : size]
        for i in range(len(row) - 1):
            row[i] = row[i + 1]
    for p in range(place, size - 1):
        active[p] = active[p + 1]
        upper, lower = factor[p, p : size - 1], factor[p + 1, p : size - 1]
        length = math.sqrt(upper[0] * upper[0] + lower[0] * lower[0])
        cosine, sine = upper[0] / length, lower[0] / length
        for i in range(len(upper)):
            above, below = upper[i], lower[i]
            upper[i], lower[i] = cosine * above + sine * below, cosine * below - sine * above


@kernel(_MATRIX, _VECTOR, _VECTOR, _INDICES, _COUNT, _VECTOR)
def _correlate(
    gram: Array, correlation: Array, x: Array, active: Array, size: int, left: Array
) -> None:
    """Write Aᵀ(b − Ax) in `left`. Four rows at a time: this is most of a pivot's cost."""
    for j in range(len(left)):
        left[j] = correlation[j]
    for p in range(size % 4):
        _subtract(left, x[active[p]], gram[active[p]])
    for p in range(size % 4, size, 4):
        j0, j1, j2, j3 = active[p], active[p + 1], active[p + 2], active[p + 3]
        x0, x1, x2, x3 = x[j0], x[j1], x[j2], x[j3]
        for j in range(len(left)):
            left[j] -= x0 * gram[j0, j] + x1 * gram[j1, j] + x2 * gram[j2, j] + x3 * gram[j3, j]


@kernel(
    *(_MATRIX, _VECTOR, _VECTOR, _VECTOR, _VECTOR), *(_MATRIX, _INDICES, _COUNT, _COUNT, _COUNT)
)
def pivot(
    gram: Array,
    correlation: Array,
    weights: Array,
    tilt: Array,
    x: Array,
    factor: Array,
    active: Array,
    size: int,
    factored: int,
    max_steps: int,
) -> tuple[int, float, int]:
    """Solve the weighted Lasso with the term −⟨tilt, x⟩.

    `correlation` is Aᵀb. The support of x is active[:size], of which `factor` covers the first
    `factored`; all three are updated in place.

    Returns the size of the support, ½‖Ax − b‖² − ½‖b‖² (infinite if the steps ran out), and the
    steps taken.
    """
    width = len(x)
    signs, scale, target, left = np.empty(width), np.empty(width), np.empty(width), np.empty(width)
    for j in range(width):
        signs[j], scale[j] = np.sign(x[j]), 1 / math.sqrt(gram[j, j]) if gram[j, j] > 0 else 0.0
    for p in range(factored, size):
        _append(gram, factor, active, p, target)
    for steps in range(1, max_steps + 1):
        # Move to the minimum for these signs, or as far as the first entry that reaches zero.
        for p in range(size):
            j = active[p]
            target[p] = correlation[j] + tilt[j] - weights[j] * signs[j] + RIDGE * gram[j, j] * x[j]
        _solve_lower(factor, target, size)
        _solve_upper(factor, target, size)
        length, leaving = 1.0, -1
        for p in range(size):
            j = active[p]
            if target[p] * signs[j] < 0 and x[j] / (x[j] - target[p]) < length:
                length, leaving = x[j] / (x[j] - target[p]), p
        for p in range(size):
            j = active[p]
            x[j] = signs[j] * max(signs[j] * (x[j] + length * (target[p] - x[j])), 0.0)
        if leaving >= 0:
            x[active[leaving]] = signs[active[leaving]] = 0.0
            _remove(factor, active, size, leaving)
            size -= 1
            continue

        _correlate(gram, correlation, x, active, size, left)
        entering, worst = -1, 0.0
        for j in range(width):
            excess = (abs(left[j] + tilt[j]) - weights[j] * (1 + _ROUNDING)) * scale[j]
            if excess > worst and signs[j] == 0:
                entering, worst = j, excess
        if entering < 0 or size == len(active):
            fit = 0.0
            for j in active[:size]:
                fit -= 0.5 * x[j] * (correlation[j] + left[j])
            return size, fit, steps
        active[size], signs[entering] = entering, np.sign(left[entering] + tilt[entering])
        _append(gram, factor, active, size, target)
        size += 1
    return size, np.inf, max_steps


@kernel(_MATRIX, _INDICES, _INDICES, _MATRIX)
def scatter(gram: Array, slots: Array, others: Array, cross: Array) -> None:
    """Enter the inner products of `others`, a row of `cross` for each, with those in `slots`."""
    for q in range(len(others)):
        for p in range(len(slots)):
            gram[others[q], slots[p]] = cross[q, p]
    for first in range(0, len(others), 8):  # a cache line of each row at a time
        for p in range(len(slots)):
            for q in range(first, min(first + 8, len(others))):
                gram[slots[p], others[q]] = cross[q, p]


@kernel(_MATRIX, _INDICES, _MATRIX)
def gather(gram: Array, active: Array, factor: Array) -> None:
    """Write the upper triangle of these columns' Gram matrix, and the identity beyond it."""
    for p in range(len(factor)):
        factor[p, p:] = 0.0
        if p >= len(active):
            factor[p, p] = 1.0
            continue
        row = gram[active[p]]
        for q in range(p, len(active)):
            factor[p, q] = row[active[q]]
        factor[p, p] *= 1 + RIDGE


@kernel(_INDICES, _INDICES, _COUNT)
def seat(held: Array, wanted: Array, n: int) -> tuple[Array, Array]:
    """Give the slots of columns that are no longer wanted to new ones, and add slots if need be.

    Returns the column of each slot, and the slots of the new ones.
    """
    is_wanted, is_held = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    columns, slots = np.empty(max(len(held), len(wanted)), np.intp), np.empty(len(wanted), np.intp)
    for j in wanted:
        is_wanted[j] = True
    for slot, j in enumerate(held):
        is_held[j], columns[slot] = True, j
    slot = count = 0
    for j in wanted:
        if not is_held[j]:
            while slot < len(held) and is_wanted[held[slot]]:
                slot += 1
            columns[slot], slots[count], slot, count = j, slot, slot + 1, count + 1
    return columns, slots[:count]
