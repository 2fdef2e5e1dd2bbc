"""Proximal gradient steps of Barzilai and Borwein's length, shortened until they descend."""

from typing import NamedTuple

from l12bench.iteration import Problem
from l12bench.linalg import ROUNDING, Array, norm
from l12bench.operators import Sensing
from l12bench.penalty import Penalty

_STEP_RANGE = 1e20  # either way from the first step, as in the authors' code of GIST


class Point(NamedTuple):
    """An x with b − Ax and F_tar."""

    x: Array
    residual: Array
    value: float


def mean_curvature(A: Sensing) -> float:
    """The mean of ‖a_j‖², which is 1 where the published constants were chosen."""
    return norm(A.shared("column norms", A.column_norms)) ** 2 / A.shape[1] or 1.0


class LineSearch:
    """The steps of one problem."""

    def __init__(self, problem: Problem, penalty: Penalty) -> None:
        self._A, self._b, self._lmbd, _ = problem
        self._penalty, self.first_step = penalty, 1 / mean_curvature(self._A)

    def point(self, x: Array, residual: Array) -> Point:
        """x with its value."""
        return Point(x, residual, self._penalty.objective(residual, x, self._lmbd))

    def spectral_step(self, point: Point, before: Point) -> float:
        """‖s‖²/‖As‖², for the move s between the two points."""
        moved, seen = norm(point.x - before.x), norm(point.residual - before.residual)
        step = (moved / seen) ** 2 if moved and seen else self.first_step
        return min(max(step, self.first_step / _STEP_RANGE), self.first_step * _STEP_RANGE)

    def descend(
        self,
        start: Point,
        correlation: Array,
        step: float,
        level: float,
        margin: tuple[float, float],
    ) -> Point:
        """The first proximal step, halving from `step`, that gets far enough under `level`.

        With margin (p, q), a move of length d must get (p + q/step)·d² under it.
        """
        while True:
            x = self._penalty.prox(start.x + step * correlation, step, self._lmbd)
            found, moved = self.point(x, self._b - self._A.dot(x)), norm(x - start.x)
            is_enough = found.value <= level - (margin[0] + margin[1] / step) * moved * moved
            is_stuck = moved <= ROUNDING * norm(x) or step * _STEP_RANGE < self.first_step
            if is_enough or is_stuck:
                return found
            step /= 2
