"""The compiled loops of ITP-Adaptive's search.

On small problems a round in NumPy is mostly call overhead and copies of columns. Kernels
that call each other share a module, because numba's cache misses edits in other files. Their
signatures are fixed, so that nothing is ever compiled while the clock runs.
`columns` is Aᵀ: row j is column j of a real A.
"""

import math

import numpy as np
from numba import types

from l12bench.common.compiled import kernel
from l12bench.linalg import Array

_MATRIX = types.Array(types.float64, 2, "C", readonly=True)
_VECTOR = types.Array(types.float64, 1, "C", readonly=True)
_INDICES = types.Array(types.intp, 1, "C", readonly=True)
_POSITIONS = types.Array(types.intp, 1, "C")
_REAL, _COUNT = types.float64, types.intp


@kernel(_MATRIX, _VECTOR)
def correlation_and_norms(columns: Array, b: Array) -> tuple[Array, Array]:
    """Aᵀb and the column norms (1 for a zero column) in one pass over A."""
    n, m = columns.shape
    correlation, squares = np.empty(n), np.empty(n)
    # Far-apart columns give the prefetcher four long streams.
    quarter = (n + 3) // 4
    for j0 in range(quarter):
        j1, j2, j3 = min(j0 + quarter, n - 1), min(j0 + 2 * quarter, n - 1), n - 1 - j0
        c0 = c1 = c2 = c3 = s0 = s1 = s2 = s3 = 0.0
        for i in range(m):
            a0, a1, a2, a3 = columns[j0, i], columns[j1, i], columns[j2, i], columns[j3, i]
            c0, c1, c2, c3 = c0 + a0 * b[i], c1 + a1 * b[i], c2 + a2 * b[i], c3 + a3 * b[i]
            s0, s1, s2, s3 = s0 + a0 * a0, s1 + a1 * a1, s2 + a2 * a2, s3 + a3 * a3
        correlation[j0], correlation[j1], correlation[j2], correlation[j3] = c0, c1, c2, c3
        squares[j0], squares[j1], squares[j2], squares[j3] = s0, s1, s2, s3
    for j in range(n):
        squares[j] = math.sqrt(squares[j]) if squares[j] > 0 else 1.0
    return correlation, squares


@kernel(_VECTOR, _VECTOR, _INDICES, _REAL, _REAL, _COUNT, _COUNT)
def admit_columns(
    magnitude: Array,
    norms: Array,
    support: Array,
    floor: float,
    threshold: float,
    fewest: int,
    most: int,
) -> tuple[Array, float]:
    """Columns off the support with magnitude over `floor`, by their magnitude over their norm.

    Returns those over `threshold`, but the best `fewest` to `most`, and the largest ratio.
    """
    pull: Array = np.empty(len(norms))
    for j in range(len(pull)):
        pull[j] = magnitude[j] / norms[j] if magnitude[j] > floor else 0.0
    for j in support:
        pull[j] = 0.0
    best, eligible, over = 0.0, 0, 0
    for value in pull:
        best, eligible, over = max(best, value), eligible + (value > 0), over + (value > threshold)
    wanted = min(max(over, fewest), most, eligible)
    # Bisection on the cut: counting vectorises, and sorting would not.
    low, high, cut = 0.0, best, threshold
    for _ in range(60):
        if over == wanted:
            break
        low, high = (cut, high) if over > wanted else (low, min(cut, high))
        cut, over = (low + high) / 2, 0
        for value in pull:
            over += value > cut
    if over != wanted:  # a tie at the cut
        cut = low
    chosen, count = np.empty(wanted, np.intp), 0
    for level in (max(cut, high) if over != wanted else cut, cut):
        for j in range(len(pull)):
            if pull[j] > level and count < wanted:
                chosen[count], pull[j], count = j, 0.0, count + 1
    return chosen, best


@kernel(_INDICES, _VECTOR, _REAL, _INDICES)
def prune_and_extend(support: Array, strength: Array, threshold: float, new: Array) -> Array:
    """The columns of `support` whose strength is over `threshold`, then the new ones."""
    return np.concatenate((support[strength > threshold], new))


@kernel(_MATRIX, _INDICES, _POSITIONS, _MATRIX)
def extend_gram(columns: Array, support: Array, position: Array, known: Array) -> Array:
    """The Gram matrix of `support`. Column j has row position[j] in `known`, unless negative.

    `position` is updated to describe the result.
    """
    size, m = len(support), columns.shape[1]
    gram, order, n_old = np.empty((size, size)), np.empty(size, np.intp), 0
    n_new = 0
    for p in range(size):
        if position[support[p]] >= 0:
            order[n_old], n_old = p, n_old + 1
        else:
            order[size - 1 - n_new], n_new = p, n_new + 1
    for p in order[:n_old]:
        row = known[position[support[p]]]
        for q in order[:n_old]:
            gram[p, q] = row[position[support[q]]]
    last = size - 1
    for new in range(n_old, size, 4):  # 4 x 3 tiles: seven loads feed twelve products
        p0, p1, p2 = order[new], order[min(new + 1, last)], order[min(new + 2, last)]
        p3 = order[min(new + 3, last)]
        u0, u1 = columns[support[p0]], columns[support[p1]]
        u2, u3 = columns[support[p2]], columns[support[p3]]
        for other in range(0, min(new + 4, size), 3):
            q0, q1, q2 = order[other], order[min(other + 1, last)], order[min(other + 2, last)]
            v0, v1, v2 = columns[support[q0]], columns[support[q1]], columns[support[q2]]
            a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = c0 = c1 = c2 = c3 = 0.0
            for i in range(m):
                w0, w1, w2, w3 = u0[i], u1[i], u2[i], u3[i]
                a0, a1, a2, a3 = a0 + w0 * v0[i], a1 + w1 * v0[i], a2 + w2 * v0[i], a3 + w3 * v0[i]
                b0, b1, b2, b3 = b0 + w0 * v1[i], b1 + w1 * v1[i], b2 + w2 * v1[i], b3 + w3 * v1[i]
                c0, c1, c2, c3 = c0 + w0 * v2[i], c1 + w1 * v2[i], c2 + w2 * v2[i], c3 + w3 * v2[i]
            for q, sums in ((q0, (a0, a1, a2, a3)), (q1, (b0, b1, b2, b3)), (q2, (c0, c1, c2, c3))):
                gram[q, p0], gram[q, p1], gram[q, p2], gram[q, p3] = sums
                gram[p0, q], gram[p1, q], gram[p2, q], gram[p3, q] = sums
    position[:] = -1
    for p in range(size):
        position[support[p]] = p
    return gram


@kernel(_MATRIX, _VECTOR, _REAL)
def solve_normal_equations(gram: Array, right_side: Array, min_sine: float) -> Array:
    """By Cholesky. Empty if a column is within `min_sine` of the span of those before it."""
    size = len(gram)
    factor, x = np.empty((size, size)), right_side.copy()
    for p in range(size):
        row = factor[p]
        for q in range(p + 1):
            other, total = factor[q], gram[p, q]
            for i in range(q):
                total -= row[i] * other[i]
            if q < p:
                row[q] = total * other[q]
            elif total > min_sine**2 * gram[p, p]:
                row[p] = 1 / math.sqrt(total)  # the diagonal is kept inverted
            else:
                return x[:0].copy()
        total = x[p]
        for i in range(p):
            total -= row[i] * x[i]
        x[p] = total * row[p]
    for p in range(size - 1, -1, -1):
        value = x[p] = x[p] * factor[p, p]
        for i in range(p):
            x[i] -= value * factor[p, i]
    return x


@kernel(_MATRIX, _VECTOR, _INDICES, _VECTOR)
def residual_of(columns: Array, b: Array, support: Array, values: Array) -> Array:
    """b − A_T values, without copying A_T."""
    residual = b.copy()
    for p in range(len(support)):
        column, value = columns[support[p]], values[p]
        if value != 0:
            for i in range(len(b)):
                residual[i] -= value * column[i]
    return residual


@kernel(_MATRIX, _VECTOR, _VECTOR, _INDICES, _POSITIONS, _MATRIX, _REAL)
def refit_small(
    columns: Array,
    b: Array,
    correlation: Array,
    support: Array,
    position: Array,
    known: Array,
    min_sine: float,
) -> tuple[Array, Array, Array]:
    """The three kernels above in one call: the Gram matrix, the values and the residual."""
    gram = extend_gram(columns, support, position, known)
    values = solve_normal_equations(gram, correlation[support], min_sine)
    return gram, values, residual_of(columns, b, support[: len(values)], values)


@kernel()  # only released code calls it, so it is compiled on demand
def coordinate_descent(
    gram: Array,
    correlation: Array,
    x: Array,
    lmbd: float,
    concave: bool,
    sweeps: int,
    precision: float,
) -> tuple[Array, Array, bool]:
    """Sweep over F, linearising −λ‖x‖ anew each time (or without it, unless `concave`).

    Returns x, its correlation, and whether a sweep moved the gradient by under precision·λ.
    """
    x, correlation = x.copy(), correlation.copy()
    for _ in range(sweeps):
        length = math.sqrt((x * x).sum())
        slope, moved = lmbd / length if concave and length > 0 else 0.0, 0.0
        for p in range(len(x)):
            row = gram[p]
            z = correlation[p] + (row[p] + slope) * x[p]
            change = math.copysign(max(abs(z) - lmbd, 0.0), z) / row[p] - x[p]
            if change != 0:
                x[p] += change
                moved += (change * row[p]) ** 2
                for q in range(len(x)):
                    correlation[q] -= change * row[q]
        if moved <= (precision * lmbd) ** 2:
            return x, correlation, True
    return x, correlation, False
