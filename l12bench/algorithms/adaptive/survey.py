"""How a point fails to be stationary, and which columns could mend that."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types

from l12bench.algorithms.adaptive.kernels import admit_columns
from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.workspace import Point
from l12bench.common.compiled import kernel
from l12bench.linalg import Array


class Survey(NamedTuple):
    support: Array
    excess: Array  # off the support: of each |correlation + tilt| over its weight
    worst: float  # the largest excess, or 0
    gap: float  # the distance from 0 to the subdifferential

    def nearest(self, norms: Array, margin: float, most: int) -> Array:
        """The support, then the columns with the most excess for their norm, down to −margin."""
        lifted = self.excess + margin * norms
        new = admit_columns(lifted, norms, self.support, 0.0, 0.0, 0, most)[0]
        return np.concatenate((self.support, new))


def _survey(
    x: Array, correlation: Array, weights: Array, columns: Array, tilt: Array
) -> tuple[Array, Array, float, float]:
    """The tilt is given on `columns`, which hold the support. One weight may stand for all."""
    excess, support, stride = np.empty(len(x)), np.empty(len(columns), np.intp), len(weights) > 1
    for j in range(len(x)):
        excess[j] = abs(correlation[j]) - weights[j * stride]
    size, square, worst = 0, 0.0, 0.0
    for p, j in enumerate(columns):
        balance, weight = correlation[j] + tilt[p], weights[j * stride]
        excess[j] = abs(balance) - weight
        if x[j] != 0:
            square += abs(balance - weight * (x[j] / abs(x[j]))) ** 2
            excess[j], support[size], size = 0.0, j, size + 1
    for j in range(len(x)):
        square, worst = square + max(excess[j], 0.0) ** 2, max(worst, excess[j])
    return support[:size], excess, worst, math.sqrt(square)


def _compiled(number: Any) -> Any:
    kinds = number, number, types.float64, types.intp, number
    return kernel(*(types.Array(kind, 1, "C", readonly=True) for kind in kinds))(_survey)


_SURVEYS = {"f": _compiled(types.float64), "c": _compiled(types.complex128)}


def survey(point: Point, columns: Array, model: Model) -> Survey:
    """Of a point whose support is among these columns."""
    columns = columns if model.penalty.is_symmetric else np.arange(model.n)
    tilt, correlation = model.tilt(columns, point.x[columns]), point.correlation
    given = point.x, np.ascontiguousarray(correlation, tilt.dtype), model.weight, columns, tilt
    return Survey(*_SURVEYS[tilt.dtype.kind](*given))
