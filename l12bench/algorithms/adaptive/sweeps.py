"""Cheap steps on a working set of columns, for each way in which A can be held."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.sparse import issparse

from l12bench.algorithms.adaptive import sweep_kernels
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.linalg import Array, inner, is_complex, norm
from l12bench.operators import MatrixFreeSensing
from l12bench.penalty import soft_threshold

# Work is counted in multiplications by a dense matrix's entries. These are the costs in that
# unit of a sparse matrix's entry, and of each row and column of a fast transform.
_SPARSE_ENTRY, _FAST_PRODUCT = 6, 50
# A step's length grows by the first factor while it uses under the second share of what is safe.
_LONGER, _SLACK, _SHORTER = 1.1, 0.8, 0.85
_ALL_ROWS = np.empty(0, np.uint32)


class Sweeps(ABC):
    """Lowers a tilted Lasso on a working set. sweep_kernels.py describes its state."""

    step_work = 0.0  # beside that of the columns

    def __init__(self, workspace: Workspace) -> None:
        A = self._A = workspace.problem.A
        self._memory = sweep_kernels.new_memory()
        self._norms, (m, n) = workspace.norms, A.shape
        self.takes_all_columns = isinstance(A, MatrixFreeSensing)  # fewer would cost as much
        self.column_work = _FAST_PRODUCT * (m + n) / n if self.takes_all_columns else float(m)
        if issparse(A.matrix):
            self.column_work = _SPARSE_ENTRY * (A.matrix.nnz / n + 1)

    def start(self, point: Point, working: Array, weights: Array) -> None:
        self._squares, self._weights = self._norms[working] ** 2, weights
        self._state = np.concatenate((point.x[working], point.residual))
        self._latest, self._memory = self._state.copy(), sweep_kernels.new_memory(self._memory)
        # Views: the last point that was reached, and where the next step starts.
        self.values, self.residual = self._latest[: len(working)], self._latest[len(working) :]
        self.ahead = self._state[: len(working)]

    @abstractmethod
    def take(self, tilt: Array, goal: float, most: int) -> tuple[int, float]:
        """Step until one moves the gradient by `goal` at most. Returns the count, and that move."""

    def turn(self, earlier: Array, tilt: Array) -> float:
        """Take note of a new tilt. Returns how far it is from the earlier one."""
        parts = earlier.view(float), tilt.view(float), self._latest.view(float)
        return sweep_kernels.turn(*parts, self._memory)


class CoordinateSweeps(Sweeps):
    """For the entries of a real A, which are read where they lie."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        matrix, (m, n) = self._A.matrix, self._A.shape
        if issparse(matrix):
            self._entries = matrix.data, matrix.indices.astype(np.int32, copy=False).view(np.uint32)
            self._starts = matrix.indptr.astype(np.intp, copy=False)
        else:
            self._entries, self._starts = (matrix.ravel("F"), _ALL_ROWS), m * np.arange(n + 1)

    def start(self, point: Point, working: Array, weights: Array) -> None:
        super().start(point, working, weights)
        columns = *self._entries, self._starts[working], self._starts[1:][working], self._squares
        self._given = *columns, self._state, self._latest, self._memory, weights

    def take(self, tilt: Array, goal: float, most: int) -> tuple[int, float]:
        return sweep_kernels.coordinate_descent(*self._given, tilt, goal, most)


class GradientSteps(Sweeps):
    """For any A: proximal gradient steps, scaled by the column norms, of backtracked length."""

    step_work, _length = 3e5, 1.0

    def start(self, point: Point, working: Array, weights: Array) -> None:
        super().start(point, working, weights)
        self._block = self._A if self.takes_all_columns else self._A.columns(working)
        self._known: Array | None = point.correlation[working]

    def take(self, tilt: Array, goal: float, most: int) -> tuple[int, float]:
        count, moved, x, residual = 0, np.inf, self.ahead, self._state[len(tilt) :]
        while count < most and moved > goal:
            correlation = self._block.adjoint(residual) if self._known is None else self._known
            count, moved, self._known = count + 1, self._step(x, residual, correlation + tilt), None
            penalty = inner(self._weights, np.abs(x)) - inner(tilt, x)
            points = self._state.view(float), self._latest.view(float)
            value = 0.5 * inner(residual, residual) + penalty
            sweep_kernels.extrapolate(*points, self._memory, value, 0.0)  # these never circle
        return count, moved

    def _step(self, x: Array, residual: Array, balance: Array) -> float:
        while True:
            lengths = self._length / self._squares
            following = soft_threshold(x + lengths * balance, lengths * self._weights)
            move = following - x
            image, weighted = self._block.dot(move), self._squares * move
            curvature, allowed = inner(image, image), inner(move, weighted)
            if not self._length * curvature > allowed > 0:
                break
            self._length = _SHORTER * allowed / curvature
        x[:], residual[:], moved = following, residual - image, norm(weighted) / self._length
        if 0 < self._length * curvature < _SLACK * allowed:
            self._length *= _LONGER
        return moved


def sweeps_for(workspace: Workspace) -> Sweeps:
    A = workspace.problem.A
    has_real_entries = not (is_complex(A) or isinstance(A, MatrixFreeSensing))
    return (CoordinateSweeps if has_real_entries else GradientSteps)(workspace)
