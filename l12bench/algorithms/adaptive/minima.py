"""Choose among the local minima of F: descend from several starts, and keep the lowest."""

import math
from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from l12bench.algorithms.adaptive.descent import Round, rounds_from
from l12bench.algorithms.adaptive.rounds import Rounds
from l12bench.algorithms.adaptive.search import Settings, has_twin, search_support
from l12bench.algorithms.adaptive.tilts import NEIGHBOUR_COSINE
from l12bench.algorithms.adaptive.trials import Trials
from l12bench.algorithms.adaptive.workspace import Point, Workspace, point_at
from l12bench.iteration import Iterate
from l12bench.linalg import Array

_ROUNDS = 150  # for each descent, so that those from all starts fit the default budget
_LEAST_GAIN = 1e-8  # over F: a start that gains less has found the same minimum again
# Proximal steps, over 1/‖a_j‖². The first is each entry's own best move. The second allows for the
# other entries' making up for it. A third, of 4, found no lower minimum on 40 draws.
_LONG_STEPS = (1.0, 2.0)


def is_coherent(workspace: Workspace, found: Point | None) -> bool:
    """Whether the strongest column, of the fit or else of Aᴴb, has a neighbour."""
    start = workspace.correlation / workspace.norms**2 if found is None else found.x
    return has_twin(workspace, start, NEIGHBOUR_COSINE)


class Lowest:
    """The lowest point of several descents, which alone is shown: F never rises."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._rounds, self._lmbd = (
            workspace,
            Rounds(workspace),
            workspace.model.lmbd,
        )
        self._best = Round(workspace.problem.A.zeros(), math.inf, 0.0, self._lmbd)

    @property
    def x(self) -> Array:
        return self._best.x

    def _shown(self) -> Iterate:
        return Iterate(self.x, self._lmbd, at_target=False)

    def descend_from(
        self, start: Point | None, continues: bool = True, by_lasso: bool = False
    ) -> Generator[Iterate, None, bool]:
        """From 0 if there is no start. Returns whether it has led to a lower minimum."""
        start = start or self._workspace.origin
        rounds = rounds_from(self._workspace, self._rounds, start, continues, by_lasso)
        before = self._best.value
        for current in islice(rounds, _ROUNDS):
            # Of two that only rounding tells apart, a settled point is kept, or else the later.
            margin = -current.rounding if self._best.is_settled else current.rounding
            if current.value <= self._best.value + margin or current.x is self.x:
                self._best = current
            self._lmbd = current.lmbd
            if not current.is_settled:
                yield self._shown()
        return self._best.value < before - _LEAST_GAIN * abs(self._best.value)

    def search_again(self, settings: Settings) -> Iterator[Iterate]:
        """Give the search all its attempts, and descend from what it finds."""
        search = search_support(self._workspace, settings)
        try:
            while next(search):
                yield self._shown()
        except StopIteration as end:
            if end.value is not None:
                yield from self.descend_from(end.value)

    def try_tilts(self) -> Iterator[Iterate]:
        """Descend from where other tilts lead, for as long as that is lower."""
        trials = Trials(self._workspace, self._rounds.pool)
        while (x := trials.below(self.x, _LEAST_GAIN * self._best.value)) is not None:
            if not (yield from self.descend_from(point_at(self._workspace, x), continues=False)):
                return

    def try_thresholds(self) -> Iterator[Iterate]:
        """Descend from where long proximal steps lead, for as long as that is lower.

        The exact proximal map lets an entry jump between 0 and a minimum beyond the concave part.
        """
        workspace, is_lower = self._workspace, True
        while is_lower:
            x, _, correlation = point_at(workspace, self.x)
            square = float(np.mean(workspace.norms[(x != 0) | ~x.any()] ** 2))
            for step in (length / square for length in _LONG_STEPS):
                moved = workspace.model.penalty.prox(
                    x + step * correlation, step, workspace.model.lmbd
                )
                is_lower = not np.array_equal(moved != 0, x != 0) and (
                    yield from self.descend_from(point_at(workspace, moved), continues=False)
                )
                if is_lower:
                    break

    def settle(self) -> Iterator[Iterate]:
        """Descend from the lowest point, if that was only passed on the way to another."""
        if not self._best.is_settled:
            start = point_at(self._workspace, self.x)
            for current in rounds_from(self._workspace, self._rounds, start, continues=False):
                self._best, self._lmbd = current, current.lmbd
                yield self._shown()
