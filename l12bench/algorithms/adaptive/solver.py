"""ITP-Adaptive. Its stages are in the files beside this one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.adaptive.minima import Lowest, is_coherent
from l12bench.algorithms.adaptive.search import (
    Settings,
    search_support,
    significant_refit,
)
from l12bench.algorithms.adaptive.workspace import prepare
from l12bench.algorithms.base import Iterative, Penalised
from l12bench.common.checks import require_flag, require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.penalty import Penalty
from l12bench.penalty.choice import WITH_SPLIT


@dataclass(frozen=True)
class ITPAdaptive(Penalised, Iterative):
    """Thresholding pursuit whose continuation follows the residual. It needs no s, σ or ‖A‖².

    Parameters
    ----------
    debias : bool
        End on a least-squares refit, and not at a critical point of F_tar.
    admit, prune : float
        The thresholds at which a column enters and leaves, in units of ν.
    growth : float
        The most columns admitted in a round, over m.
    patience : int
        Attempts of the search. 0 skips it, which suits signals that are not sparse.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. It needs a split: see docs/models.md.

    Notes
    -----
    With r the residual on the support T, and ν = ‖r‖/√m, a round of the search is::

        admit  the j with |a_jᴴr| / ‖a_j‖ > admit·ν
        prune  the j with |x_j|·‖a_j‖·(1 − |T|/m) < prune·ν
        refit  x_T = A_T⁺b

    A descent on F_tar follows, on working sets and with continuation. Its rounds are accelerated
    sweeps of coordinate descent, and then active-set pivots if those crawl. Where there may be
    several local minima, it descends from further starts and keeps the lowest.
    See docs/itp-adaptive.md.

    References
    ----------
    This benchmark's own method, built on ITP-C (Wu, Dong and Yin, arXiv:2606.05657).
    """

    debias: bool = False
    admit: float = 3.1
    prune: float = 1.7
    growth: float = 0.125
    patience: int = 6

    name = "ITP-Adaptive"
    takes_penalties = WITH_SPLIT

    def minimises(self, model: Penalty) -> bool:
        return super().minimises(model) and not self.debias

    def check(self, A: Any) -> None:
        super().check(A)
        require_flag("debias", self.debias)
        require_number("admit", self.admit)
        require_number("prune", self.prune, low_allowed=True)
        require_number("growth", self.growth, 0, 0.4, high_allowed=True)
        require_integer("patience", self.patience, minimum=0)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        penalty = self.penalty_of(problem)
        workspace = prepare(problem.with_penalty(penalty))
        settings = Settings(self.admit, self.prune, self.growth, self.patience)
        first = settings if self.debias else settings.brief(*problem.A.shape)
        found = yield from search_support(workspace, first)
        if self.debias and found is not None and not is_coherent(workspace, found):
            yield Iterate(significant_refit(workspace, found.x), final=True)
            return

        lowest = Lowest(workspace)
        yield from lowest.descend_from(found, by_lasso=found is None)
        if not penalty.is_convex:
            has_neighbours = is_coherent(workspace, found)
            was_cut_short = found is None and self.patience and not self.debias
            if has_neighbours or was_cut_short:
                yield from lowest.descend_from(None, by_lasso=found is not None)
            if was_cut_short:
                yield from lowest.search_again(settings)
            if has_neighbours:
                yield from lowest.try_tilts()
            if not penalty.is_homogeneous:  # or else every stationary point would stay
                yield from lowest.try_thresholds()
        yield from lowest.settle()
        x = significant_refit(workspace, lowest.x) if self.debias else lowest.x
        yield Iterate(x, None if self.debias else problem.lmbd, final=True)
