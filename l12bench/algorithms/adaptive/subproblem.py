"""One round of the descent: lower F on a working set of columns."""

from typing import Protocol

import numpy as np

from l12bench.algorithms.adaptive.kernels import admit_columns, coordinate_descent
from l12bench.algorithms.adaptive.newton import newton_descent
from l12bench.algorithms.adaptive.pool import Pool, fits_a_pool
from l12bench.algorithms.adaptive.refit import DenseColumns
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.algorithms.proximal.fista import momentum_weights
from l12bench.linalg import Array, inner, norm
from l12bench.operators import MatrixFreeSensing, Sensing
from l12bench.penalty import soft_threshold

_FEWEST_NEW_COLUMNS = 20
_SWEEPS, _CONTINUATION_PRECISION = 30, 0.05
# Up to this support, Newton steps cost little beside Python's overhead.
_SMALL_SUPPORT = 400
# Past this support, pivots on a dense factor cost more than products with a sparse or fast A.
_MOST_PIVOTED = 500
_FIRST_STEPS, _STEP_GROWTH, _MOST_STEPS = 4, 1.4, 300


class Subproblem(Protocol):
    def solve(self, point: Point, lmbd: float, concave: bool) -> tuple[Array, Array]:
        """A lower x and its residual. Without `concave`, the penalty is ‖x‖₁ alone."""


def _working_set(point: Point, norms: Array, lmbd: float, growth: float) -> Array:
    """The support, and the columns that most violate optimality."""
    support = np.flatnonzero(point.x)
    room = _FEWEST_NEW_COLUMNS + int(growth * len(support))
    violation = np.abs(point.correlation) - lmbd
    return np.concatenate((support, admit_columns(violation, norms, support, 0.0, 0.0, 0, room)[0]))


class GramSubproblem:
    """For a real dense A: coordinate descent, then Newton steps if that was not enough."""

    def __init__(self, workspace: Workspace, columns: DenseColumns) -> None:
        self._problem, self._norms, self._columns = workspace.problem, workspace.norms, columns

    def solve(self, point: Point, lmbd: float, concave: bool) -> tuple[Array, Array]:
        A, _, target, tol = self._problem
        m = A.shape[0]
        # A support beyond m is not optimal, and growing it would only inflate the Gram matrix.
        working = _working_set(point, self._norms, lmbd, 0.5 * (np.count_nonzero(point.x) <= m))
        if not working.size:
            return point.x, point.residual
        gram, start = self._columns.gram(working), point.x[working]
        precision = 0.1 * tol if concave else _CONTINUATION_PRECISION
        values, correlation, solved = coordinate_descent(
            gram.T, point.correlation[working], start, lmbd, concave, _SWEEPS, precision
        )
        active = values.nonzero()[0]
        steps = 0 if solved else _newton_budget(values, start, m, lmbd == target)
        if steps:
            face = gram.T.take(active, axis=0).take(active, axis=1).T
            values[active] = newton_descent(
                face, correlation[active], values[active], lmbd, concave, steps
            )
        return A.embed(working, values), self._columns.residual(working, values)


def _newton_budget(x: Array, previous: Array, m: int, at_target: bool) -> int:
    """Many steps on a small support; on a large one a few, once it has nearly settled."""
    size = int(np.count_nonzero(x))
    if size <= _SMALL_SUPPORT:
        return size and 20 + size // 2
    settled = np.count_nonzero(np.sign(x) != np.sign(previous)) <= 0.02 * size
    return 3 if at_target and settled else 0


class PivotSubproblem:
    """For a real, coherent A: exact pivots, or `fallback` where the support is too large."""

    def __init__(self, workspace: Workspace, fallback: Subproblem) -> None:
        self._workspace, self._fallback = workspace, fallback

    def solve(self, point: Point, lmbd: float, concave: bool) -> tuple[Array, Array]:
        A, b, _, tol = self._workspace.problem
        is_cheap = A.is_stored_densely or np.count_nonzero(point.x) <= _MOST_PIVOTED
        if not (is_cheap and fits_a_pool(A, point.x)):
            return self._fallback.solve(point, lmbd, concave)
        pool = Pool(self._workspace, point, lmbd, point.correlation)
        x = pool.signal(pool.descend(0.1 * tol) if concave else pool.lasso())
        return x, b - A.dot(x)


class ProximalSubproblem:
    """For any A: accelerated DC steps, scaled by the column norms, of backtracked length."""

    def __init__(self, workspace: Workspace) -> None:
        self._problem, self._norms = workspace.problem, workspace.norms
        self._length, self._n_steps = 1.0, float(_FIRST_STEPS)

    def solve(self, point: Point, lmbd: float, concave: bool) -> tuple[Array, Array]:
        A, b, target, _ = self._problem
        if isinstance(A, MatrixFreeSensing):  # fewer columns would not make a product cheaper
            x, residual = self._take_steps(A, self._norms[0] ** 2, point, lmbd, concave)
        else:
            working = _working_set(point, self._norms, lmbd, 2.0)
            start = Point(point.x[working], point.residual, point.correlation[working])
            values, residual = self._take_steps(
                A.columns(working), self._norms[working] ** 2, start, lmbd, concave
            )
            x = A.embed(working, values)
        if self._n_steps > 2 * _FIRST_STEPS:  # a residual that is only ever updated drifts
            residual = b - A.dot(x)
        if lmbd == target:  # each round loses the momentum, so later ones are longer
            self._n_steps = min(self._n_steps * _STEP_GROWTH, _MOST_STEPS)
        return x, residual

    def _take_steps(
        self, A: Sensing, weights: Array | float, start: Point, lmbd: float, concave: bool
    ) -> tuple[Array, Array]:
        x, residual, correlation = start
        y, y_residual, momentum = x, residual, momentum_weights()
        for step in range(int(self._n_steps)):
            if step:
                correlation = A.adjoint(y_residual)
            if concave:
                correlation = correlation + lmbd / (norm(x) or 1.0) * x
            while True:
                v = self._length / weights
                following = soft_threshold(y + v * correlation, v * lmbd)
                move = following - y
                image, weighted = A.dot(move), weights * move
                curvature, allowed = inner(image, image), inner(move, weighted)
                if not self._length * curvature > allowed > 0:
                    break
                self._length = 0.85 * allowed / curvature
            if self._length * curvature < 0.8 * allowed:
                self._length *= 1.1
            progress, following_residual = following - x, y_residual - image
            if inner(weighted, progress) < 0:
                momentum = momentum_weights()
            beta = next(momentum)
            y = following + beta * progress
            y_residual = following_residual + beta * (following_residual - residual)
            x, residual = following, following_residual
        return x, residual
