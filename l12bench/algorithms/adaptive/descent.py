"""Descend to a stationary point of F on working sets, checking all columns each round."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.rounds import Rounds
from l12bench.algorithms.adaptive.survey import survey
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.iteration import Iterate, small_step
from l12bench.linalg import EPS, ROUNDING, Array, norm

# The weight at λ_k, over the largest correlation. Longer strides overfill the support.
_CONTINUATION = 0.4
_SLOWEST_FALL = 0.9  # of λ_k in a round, so that it gets to λ under any penalty
_CONVEX_EXCESS = 0.1  # the ℓ1 stage ends once no correlation is this far above its weight
_CONVEX_ROUNDS = 5  # or after this many rounds at λ
_STEP_RULE_STATIONARITY = 100  # times tol: a small step alone proves nothing on coherent data


class Round(NamedTuple):
    x: Array
    value: float  # F, at the problem's λ
    rounding: float  # of that value
    lmbd: float  # λ_k
    is_settled: bool = False  # whether x is stationary, to the problem's tolerance


def rounds_from(
    workspace: Workspace, rounds: Rounds, point: Point, continues: bool, by_lasso: bool = False
) -> Iterator[Round]:
    """Yield each round's point, and the last one again once it proves to be settled.

    If it `continues`, λ_k falls to λ as the correlations do. `by_lasso` leaves the concave part
    out until the Lasso's solution is near.
    """
    (A, b, target, tol), final, unit = workspace.problem, workspace.model, workspace.unit
    lmbd, length_of_b = math.inf if continues else target, norm(b)
    convex_rounds = _CONVEX_ROUNDS * (final.is_concave and by_lasso)
    if continues:
        rounds.start_afresh()
    columns, previous, latest = point.x.nonzero()[0], None, None
    while True:
        if lmbd > target:
            wanted = _CONTINUATION * float(np.abs(point.correlation).max()) * (target / unit)
            lmbd = max(min(_SLOWEST_FALL * lmbd, wanted), target)
        is_final = lmbd == target and not convex_rounds
        model = final if is_final else Model.of(final.penalty, lmbd, final.n, not convex_rounds)
        found = survey(point, columns, model)
        if convex_rounds and lmbd == target:
            is_near = latest is not None and found.worst <= _CONVEX_EXCESS * unit
            if not (convex_rounds := 0 if is_near else convex_rounds - 1):
                continue

        finest = max(tol * target, 8 * EPS * math.sqrt(len(found.support) + 1) * workspace.largest)
        is_settled = not found.gap > finest
        if previous is not None and found.gap <= _STEP_RULE_STATIONARITY * tol * target:
            is_settled |= small_step(point.x, previous, tol)
        if is_settled and is_final and latest:
            yield latest._replace(lmbd=target, is_settled=True)
            return
        if is_settled:
            values, residual = point.x[columns], point.residual
        else:
            columns, values, residual = rounds.lower(point, model, found, finest)
        x, length = A.embed(columns, values), norm(residual)
        value = 0.5 * length * length + final.value(columns, values)
        yield (latest := Round(x, value, ROUNDING * (value + length * length_of_b), lmbd))
        point, previous = Point(x, residual, A.adjoint(residual)), point.x


def descend(
    workspace: Workspace, start: Point | None, is_coherent: bool = False
) -> Iterator[Iterate]:
    """One descent as a solver's iterates, from `start` or else from 0. Released plugins call it."""
    point, rounds = start or workspace.origin, Rounds(workspace)
    for current in rounds_from(workspace, rounds, point, continues=True, by_lasso=start is None):
        yield Iterate(current.x, current.lmbd, at_target=False, final=current.is_settled)
