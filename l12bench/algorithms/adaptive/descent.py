"""Descend to a critical point of F on working sets, checking all columns each round."""

import math
from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.adaptive.refit import DenseColumns
from l12bench.algorithms.adaptive.subproblem import (
    GramSubproblem,
    PivotSubproblem,
    ProximalSubproblem,
    Subproblem,
)
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.iteration import Iterate, small_step
from l12bench.linalg import EPS, is_complex
from l12bench.penalty import stationarity

_CONTINUATION = 0.4  # λ_k over the largest correlation
_CONVEX_EXCESS = 1.1  # the ℓ1 stage ends once no correlation is above this times λ
_CONVEX_ROUNDS = 5  # or after this many rounds at λ
_STEP_RULE_STATIONARITY = 100  # times tol: a small step alone proves nothing on coherent data


def descend(
    workspace: Workspace, start: Point | None, is_coherent: bool = False
) -> Iterator[Iterate]:
    """Yield one iterate a round, from `start`, or from 0 by continuation on the ℓ1 problem.

    The convex stage keeps the descent out of poor local minima. On coherent columns, a real A
    is solved by pivots.
    """
    (A, b, target, tol), correlation, _, columns = workspace
    subproblem: Subproblem = (
        GramSubproblem(workspace, columns)
        if isinstance(columns, DenseColumns) and not is_complex(A)
        else ProximalSubproblem(workspace)
    )
    if is_coherent and not is_complex(A):
        subproblem = PivotSubproblem(workspace, subproblem)
    lmbd_max = float(np.abs(correlation).max())
    if start is None:
        point, lmbd, convex_rounds = Point(A.zeros(), b, correlation), lmbd_max, _CONVEX_ROUNDS
    else:
        point, lmbd, convex_rounds = start, target, 0
    while True:
        largest = float(np.abs(point.correlation).max())
        if lmbd == target and convex_rounds:
            convex_rounds = 0 if largest <= _CONVEX_EXCESS * target else convex_rounds - 1
        lmbd = max(target, min(lmbd, _CONTINUATION * largest))
        x, residual = subproblem.solve(point, lmbd, concave=not convex_rounds)
        point = Point(x, residual, A.adjoint(residual))
        if convex_rounds:
            yield Iterate(x, lmbd, at_target=False)
            continue
        gap = stationarity(x, point.correlation, target)
        rounding = 8 * EPS * math.sqrt(np.count_nonzero(x)) * lmbd_max / target
        yield Iterate(
            x, lmbd, at_target=gap <= _STEP_RULE_STATIONARITY * tol, final=gap <= max(tol, rounding)
        )


def until_settled(rounds: Iterator[Iterate], tol: float) -> Iterator[Iterate]:
    """The rounds up to the one at which a run would stop, marked so that the run goes on."""
    previous = None
    for current in rounds:
        yield current._replace(at_target=False, final=False)
        has_stalled = previous is not None and small_step(current.x, previous, tol)
        if current.final or (current.at_target and has_stalled):
            return
        previous = current.x
