"""Compiled coordinate descent on a tilted Lasso, with extrapolation between its sweeps.

`state` holds the values of the working set, and then the residual. Column p of that set has the
entries data[starts[p] : ends[p]], in the rows rows[starts[p] : ends[p]], or in all if A is dense.
"""

import math

import numpy as np
from numba import types

from l12bench.common.compiled import kernel
from l12bench.linalg import EPS, Array

_VECTOR = types.Array(types.float64, 1, "C", readonly=True)
_INDICES = types.Array(types.intp, 1, "C", readonly=True)
_ROWS = types.Array(types.uint32, 1, "C", readonly=True)  # unsigned, so that none wraps around
_STATE, _REAL = types.Array(types.float64, 1, "C"), types.float64
_COLUMNS = (_VECTOR, _ROWS, _INDICES, _INDICES, _VECTOR)

# Places in what `extrapolate` remembers: the steps since its restart, the last one's length and
# value, and the least that the gradient has moved. The last one lasts from round to round: the
# factor by which a coordinate's step is shortened.
_COUNT, _LENGTH, _VALUE, _LEAST, _DAMPING = range(5)
_ROUNDING = 16 * EPS
_UNSTABLE = 2.0  # times that least: it shows a rise that rounding hides in the value
# Columns with a common factor make sweeps circle, which momentum amplifies and shorter steps stop.
_MORE_DAMPING, _MOST_DAMPING = 1.25, 2.5


def new_memory(earlier: Array | None = None) -> Array:
    return np.array([0.0, 0.0, math.inf, math.inf, 1.0 if earlier is None else earlier[_DAMPING]])


@kernel(_STATE, _STATE, _STATE, _REAL, _REAL)
def extrapolate(state: Array, latest: Array, memory: Array, value: float, moved: float) -> None:
    """A step has ended at `state`. Keep that as `latest`, and move on to where the next starts.

    The weights are Nesterov's, but at most the rate at which the steps shrink, so that a method
    that converges quickly is not slowed. They start again when the value rises.
    """
    length = 0.0
    for i in range(len(state)):
        length += (state[i] - latest[i]) ** 2
    length = math.sqrt(length)
    is_unstable = moved > _UNSTABLE * memory[_LEAST]
    if is_unstable:
        memory[_DAMPING] = min(_MORE_DAMPING * memory[_DAMPING], _MOST_DAMPING)
    if is_unstable or value > memory[_VALUE] + _ROUNDING * abs(value):
        memory[_COUNT], memory[_LEAST] = 0, moved
    weight = memory[_COUNT] / (memory[_COUNT] + 3)
    if length < memory[_LENGTH]:
        weight = min(weight, length / memory[_LENGTH])
    for i in range(len(state)):
        state[i], latest[i] = state[i] + weight * (state[i] - latest[i]), state[i]
    memory[_COUNT], memory[_LENGTH] = memory[_COUNT] + 1, length
    memory[_VALUE], memory[_LEAST] = value, min(memory[_LEAST], moved)


@kernel(_REAL, _REAL, _REAL, _REAL)
def _change(x: float, balance: float, square: float, weight: float) -> float:
    z = balance + square * x
    return math.copysign(max(abs(z) - weight, 0.0), z) / square - x


@kernel(*_COLUMNS, _STATE, _VECTOR, _VECTOR, _REAL)
def _sweep(
    data: Array,
    rows: Array,
    starts: Array,
    ends: Array,
    squares: Array,
    state: Array,
    weights: Array,
    tilt: Array,
    damping: float,
) -> float:
    """Returns how far the gradient has moved."""
    residual, moved = state[len(starts) :], 0.0
    for p in range(len(starts)):
        first, last, balance = np.uintp(starts[p]), np.uintp(ends[p]), tilt[p]
        if len(rows):
            for i in range(first, last):
                balance += data[i] * residual[rows[i]]
        else:
            for i in range(last - first):
                balance += data[first + i] * residual[i]
        change = _change(state[p], balance, damping * squares[p], weights[p])
        if change == 0:
            continue
        if len(rows):
            for i in range(first, last):
                residual[rows[i]] -= change * data[i]
        else:
            for i in range(last - first):
                residual[i] -= change * data[first + i]
        state[p] += change
        moved += (change * squares[p]) ** 2
    return damping * math.sqrt(moved)


@kernel(*_COLUMNS, _STATE, _STATE, _STATE, _VECTOR, _VECTOR, _REAL, types.intp)
def coordinate_descent(
    data: Array,
    rows: Array,
    starts: Array,
    ends: Array,
    squares: Array,
    state: Array,
    latest: Array,
    memory: Array,
    weights: Array,
    tilt: Array,
    goal: float,
    most: int,
) -> tuple[int, float]:
    """Sweep until one moves the gradient by `goal` at most. Returns their count, and that move."""
    count, moved, residual = 0, math.inf, state[len(starts) :]
    while count < most and moved > goal:
        moved = _sweep(data, rows, starts, ends, squares, state, weights, tilt, memory[_DAMPING])
        count, value = count + 1, 0.0
        for i in range(len(residual)):
            value += 0.5 * residual[i] * residual[i]
        for p in range(len(starts)):
            value += weights[p] * abs(state[p]) - tilt[p] * state[p]
        extrapolate(state, latest, memory, value, moved)
    return count, moved


@kernel(_VECTOR, _VECTOR, _VECTOR, _STATE)
def turn(earlier: Array, tilt: Array, latest: Array, memory: Array) -> float:
    """Take note of a new tilt. Returns how far it is from the earlier one."""
    square = 0.0
    for p in range(len(tilt)):
        memory[_VALUE] += (earlier[p] - tilt[p]) * latest[p]
        square += (earlier[p] - tilt[p]) ** 2
    memory[_LEAST] += math.sqrt(square)
    return math.sqrt(square)
