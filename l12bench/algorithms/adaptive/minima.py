"""Choose among the local minima of F, of which coherent columns give many."""

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from l12bench.algorithms.adaptive.descent import descend, until_settled
from l12bench.algorithms.adaptive.pool import Pool, fits_a_pool
from l12bench.algorithms.adaptive.search import has_twin
from l12bench.algorithms.adaptive.tilts import NEIGHBOUR_COSINE, Move, tilts
from l12bench.algorithms.adaptive.workspace import Point, Workspace, point_at
from l12bench.common.progress import has_time
from l12bench.iteration import Iterate
from l12bench.linalg import Array, matvec, norm
from l12bench.operators import Sensing
from l12bench.penalty import l12_objective

_ROUNDS = 300  # for each descent, so that those from both starts fit the default budget
# Pivots for all trials. Only a small λ uses them up, and they then cost about as much as 2,000
# proximal gradient steps. Twice as many found a lower minimum on few draws.
_PIVOTS = 10_000
_FAST_PRODUCT = 50  # multiplications for each row and column of a banded matrix or an FFT
_LEAST_GAIN = 1e-7  # over F: a trial that gains less has found the same minimum again
_PRECISION = 1e-5  # of a trial's tilt. F is off by about its square
_BREADTH = 2  # of the trials' pool: they go further than a round of the descent
_LENDERS = 24  # the largest entries, whose neighbours join that pool. Others have little tilt


def is_coherent(workspace: Workspace, found: Point | None) -> bool:
    """Whether the strongest column, of the fit or else of Aᴴb, has a neighbour."""
    start = workspace.correlation / workspace.norms**2 if found is None else found.x
    return has_twin(workspace, start, NEIGHBOUR_COSINE)


class _Lowest:
    """The lowest point of several descents, which alone is shown: F never rises."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.x, self.value = workspace.problem.A.zeros(), np.inf

    def descend_from(self, start: Point | None) -> Iterator[Iterate]:
        A, b, lmbd, tol = self._workspace.problem
        rounds = islice(descend(self._workspace, start, is_coherent=True), _ROUNDS)
        for current in until_settled(rounds, tol):
            value = l12_objective(b - A.dot(current.x), current.x, lmbd)
            if value < self.value:
                self.x, self.value = current.x, value
            yield Iterate(self.x, current.lmbd_k, at_target=False)


def lowest_minimum(workspace: Workspace, found: Point | None) -> Generator[Iterate, None, Array]:
    """Descend from the search's fit and from the Lasso, then try tilts while they lead lower."""
    A, lowest = workspace.problem.A, _Lowest(workspace)
    if found is not None:
        yield from lowest.descend_from(found)
    yield from lowest.descend_from(None)
    spent = 0
    while lowest.x.any() and fits_a_pool(A, lowest.x):
        pool, before = _pool_around(workspace, lowest.x), lowest.value
        pivot_cost = int(np.count_nonzero(lowest.x)) * len(pool.gram)
        pivots = int(_PIVOTS * min(_product_cost(A) / pivot_cost, 1)) - spent
        lower = _try_tilts(pool, _LEAST_GAIN * before, pivots)
        if lower is not None:
            yield from lowest.descend_from(point_at(workspace, lower))
        if pool.steps >= pivots or lowest.value >= (1 - _LEAST_GAIN) * before:
            break
        spent += pool.steps
    return lowest.x


def _product_cost(A: Sensing) -> int:
    """About the multiplications in a product with A. A pivot that takes more counts for more."""
    m, n = A.shape
    return m * n if A.is_stored_densely else _FAST_PRODUCT * (m + n)


def _pool_around(workspace: Workspace, x: Array) -> Pool:
    """The columns that would come nearest to entering if their neighbours lent them their tilt."""
    (A, _, lmbd, _), _, norms, _ = workspace
    point, support = point_at(workspace, x), np.flatnonzero(x)
    lenders = support[np.argsort(-np.abs(x[support]))[:_LENDERS]]
    cosines = A.gram_rows(lenders).conj() / norms[lenders, None] / norms
    lent = matvec((cosines * (np.abs(cosines) > NEIGHBOUR_COSINE)).T, x[lenders] / norm(x))
    return Pool(workspace, point, lmbd, point.correlation + lmbd * lent, _BREADTH)


def _try_tilts(pool: Pool, least_gain: float, pivots: int) -> Array | None:
    """Go on from each trial that ends lower. Returns the last such end, if there is one."""
    face = first = pool.descend(_PRECISION)
    tried: set[Move] = set()
    moves = tilts(pool, face) if face.size and np.isfinite(face.value) else iter(())
    # Trials yield no iterate, so the run cannot mind the time for them.
    while pool.steps < pivots and has_time() and (following := next(moves, None)):
        move, tilt = following
        if move not in tried:
            tried.add(move)
            trial = pool.settle(face, tilt, _PRECISION, face.value - least_gain)
            if trial.size and trial.value < face.value - least_gain:
                face, moves = trial, tilts(pool, trial)
    return None if face is first else pool.signal(face)
