"""The released interface to one round of the descent."""

from typing import Any

from l12bench.algorithms.adaptive.model import Model
from l12bench.algorithms.adaptive.rounds import Rounds
from l12bench.algorithms.adaptive.survey import survey
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.linalg import EPS, Array


class ProximalSubproblem:
    """`Rounds` chooses its own steps, for any A."""

    def __init__(self, workspace: Workspace, columns: Any = None) -> None:
        self._problem, self._rounds = workspace.problem, Rounds(workspace)

    def solve(self, point: Point, lmbd: float, concave: bool) -> tuple[Array, Array]:
        """A lower x and its residual. Without `concave`, the penalty is ‖x‖₁ alone."""
        model = Model.of(self._problem.penalty, lmbd, len(point.x), concave)
        found, finest = survey(point, point.x.nonzero()[0], model), (self._problem.tol + EPS) * lmbd
        if found.gap <= finest:
            return point.x, point.residual
        columns, values, residual = self._rounds.lower(point, model, found, finest)
        return self._problem.A.embed(columns, values), residual


GramSubproblem = ProximalSubproblem
