"""F on a pool of columns: the support, and those that come nearest to entering it."""

from typing import NamedTuple

import numpy as np

from l12bench.algorithms.adaptive.pivoting import LASSO_ALONE, pivot
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.linalg import Array, is_complex, matvec, norm
from l12bench.operators import Sensing

# Columns beside the support: these many, and these for each of its entries. A peak of the
# correlation spans many coherent columns, so fewer would hold only the highest peaks.
_SPARE_COLUMNS, _SPARE_PER_ENTRY = 100, 2
_WIDEST = 3000  # columns, whose Gram matrix takes 72 MB
_LEAST_GROWTH = 30  # the factor has room for twice the support, and these many columns more
_STEPS_PER_COLUMN = 10  # several times what a solve takes: it only ends a cycle


class Face(NamedTuple):
    """A point of the pool, with the factorisation from which pivots go on."""

    x: Array
    factor: Array
    active: Array
    size: int
    value: float  # F − ½‖b‖², or infinity if it is not known


def _widest(A: Sensing) -> int:
    return min(A.gram_limit, _WIDEST)


def fits_a_pool(A: Sensing, x: Array) -> bool:
    """Whether a pool can hold x's support and as many columns again, or else all of A."""
    return min(2 * int(np.count_nonzero(x)) + _SPARE_COLUMNS, A.shape[1]) <= _widest(A)


class Pool:
    """The real problem on some columns of any A. A complex column keeps one phase.

    Parameters
    ----------
    workspace : Workspace
    point : Point
        The start. Its support is in the pool.
    lmbd : float
        The penalty's weight.
    pull : array
        For each column, the correlation by whose size it is chosen, and whose phase it takes.
    breadth : int
        A multiple of the usual number of spare columns.
    """

    def __init__(
        self, workspace: Workspace, point: Point, lmbd: float, pull: Array, breadth: int = 1
    ) -> None:
        A = self._A = workspace.problem.A
        support, closeness = np.flatnonzero(point.x), np.abs(pull)
        closeness[support], size = 0, len(support)
        spare = breadth * (_SPARE_COLUMNS + _SPARE_PER_ENTRY * size)
        spare = min(spare, _widest(A) - size, int(np.count_nonzero(closeness)))
        others = np.argpartition(-closeness, max(spare - 1, 0))[:spare]
        self._columns = np.concatenate((support, others))
        gram, self._phases = A.gram(self._columns), np.ones(size + spare)
        if is_complex(A):
            self._phases = np.sign(np.concatenate((point.x[support], pull[others])))
            gram = gram * np.outer(self._phases.conj(), self._phases)
        self.gram, self.lmbd, self.steps = np.ascontiguousarray(gram.real), lmbd, 0
        self._correlation = self._restricted(workspace.correlation)
        room = min(size + spare, 2 * size + _LEAST_GROWTH)
        self._start = Face(
            self._restricted(point.x), np.zeros((room, room)), np.arange(room), size, np.inf
        )

    def _restricted(self, vector: Array) -> Array:
        return np.ascontiguousarray((vector[self._columns] * self._phases.conj()).real)

    def signal(self, face: Face) -> Array:
        return self._A.embed(self._columns, face.x * self._phases)

    def correlation(self, face: Face) -> Array:
        return self._correlation - matvec(self.gram.T, face.x)

    def lasso(self) -> Face:
        return self.settle(self._start, np.zeros_like(self._start.x), LASSO_ALONE)

    def descend(self, precision: float) -> Face:
        """The local minimum below the start."""
        return self.settle(self._start, self._start.x / (norm(self._start.x) or 1.0), precision)

    def settle(self, face: Face, tilt: Array, precision: float, to_beat: float = np.inf) -> Face:
        """The local minimum to which `tilt` leads, unless it proves to be above `to_beat`."""
        x, factor, active = face.x.copy(), face.factor.copy(), face.active.copy()
        factored = 0 if face is self._start else face.size
        size, value, steps = pivot(
            *(self.gram, self._correlation, self.lmbd, x, factor, active, face.size, factored),
            *(tilt.copy(), precision, to_beat, _STEPS_PER_COLUMN * (len(x) + _SPARE_COLUMNS)),
        )
        self.steps += steps
        return Face(x, factor, active, size, value)
