"""Trials of other tilts on a pool of coherent columns, in search of a lower minimum."""

import numpy as np

from l12bench.algorithms.adaptive.kernels import admit_columns
from l12bench.algorithms.adaptive.pool import Pool, spare_columns
from l12bench.algorithms.adaptive.tilts import NEIGHBOUR_COSINE, Move, tilts
from l12bench.algorithms.adaptive.workspace import Workspace, point_at
from l12bench.common.progress import has_time
from l12bench.linalg import Array, matvec

# For all trials: pivots, and the multiplications in them. Only a small λ uses them up, and they
# then take a tenth of a second. Twice as many found a lower minimum on few draws.
_PIVOTS, _WORK = 10_000, 8e8
_PIVOTS_PER_ENTRY = 5  # a smaller budget would not pay for the pool
_PRECISION = 1e-5  # of a trial's tilt, over the weight. F is off by about its square
# Columns beside the support: these many, and these for each of its entries. A peak of the
# correlation spans many coherent columns, so fewer would hold only the highest peaks.
_SPARE_COLUMNS, _SPARE_PER_ENTRY = 200, 4
_LENDERS = 24  # the largest entries, whose neighbours join the pool. Others have little tilt


class Trials:
    """They share one budget, however often they find a lower point to go on from."""

    def __init__(self, workspace: Workspace, pool: Pool) -> None:
        self._workspace, self._pool, self._spent = workspace, pool, 0

    def below(self, x: Array, least_gain: float) -> Array | None:
        """A point that is below this local minimum by `least_gain` or more, if one is found."""
        A, pool, size = self._workspace.problem.A, self._pool, int(np.count_nonzero(x))
        spare = spare_columns(A, size, _SPARE_COLUMNS + _SPARE_PER_ENTRY * size)
        if not size or spare < max(min(size, A.shape[1] - size), 1):
            return None
        pivots = min(_PIVOTS, _WORK / (size * min(size + spare, A.shape[1])))
        if self._spent >= pivots or pivots < _PIVOTS_PER_ENTRY * size:
            return None
        self._hold_neighbours(x, spare)
        pool.steps = self._spent
        lower, self._spent = self._try_tilts(least_gain, pivots), pool.steps
        return lower

    def _hold_neighbours(self, x: Array, spare: int) -> None:
        """The columns that would come nearest to entering if their neighbours lent their tilt."""
        A, norms, support = self._workspace.problem.A, self._workspace.norms, np.flatnonzero(x)
        largest = np.argsort(-np.abs(x[support]))[:_LENDERS]
        lenders, tilt = support[largest], self._workspace.model.tilt(support, x[support])[largest]
        cosines = A.gram_rows(lenders).conj() / norms[lenders, None] / norms
        lent = matvec((cosines * (np.abs(cosines) > NEIGHBOUR_COSINE)).T, tilt)
        balance = point_at(self._workspace, x).correlation + lent
        new = admit_columns(np.abs(balance), norms, support, 0.0, 0.0, 0, spare)[0]
        self._pool.hold(x, np.concatenate((support, new)), balance)

    def _try_tilts(self, least_gain: float, pivots: float) -> Array | None:
        """Go on from each trial that ends lower. Returns the last such end, if there is one."""
        pool, model = self._pool, self._workspace.model
        pool.descend(model, precision := _PRECISION * self._workspace.unit)
        first, tried = pool.face, set[Move]()
        moves = tilts(pool, model) if first.size and np.isfinite(first.value) else iter(())
        # Trials yield no iterate, so the run cannot mind the time for them.
        while pool.steps < pivots and has_time() and (following := next(moves, None)):
            move, tilt = following
            if move not in tried:
                tried.add(move)
                to_beat = pool.face.value - least_gain
                trial = pool.settle(model, pool.face.copied(), tilt, precision, to_beat)
                if trial.size and trial.value < to_beat:
                    pool.face, moves = trial, tilts(pool, model)
        return None if pool.face is first else pool.signal(pool.face)
