"""ITP-Adaptive. Its stages are in the files beside this one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.adaptive.descent import descend, until_settled
from l12bench.algorithms.adaptive.minima import is_coherent, lowest_minimum
from l12bench.algorithms.adaptive.search import (
    Settings,
    search_support,
    significant_refit,
)
from l12bench.algorithms.adaptive.workspace import point_at, prepare
from l12bench.algorithms.base import Iterative
from l12bench.common.checks import require_flag, require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.penalty import Penalty


@dataclass(frozen=True)
class ITPAdaptive(Iterative):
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

    Notes
    -----
    With r the residual on the support T, and ν = ‖r‖/√m, a round of the search is::

        admit  the j with |a_jᴴr| / ‖a_j‖ > admit·ν
        prune  the j with |x_j|·‖a_j‖·(1 − |T|/m) < prune·ν
        refit  x_T = A_T⁺b

    A descent on F_tar follows. On coherent columns there is a second from the Lasso's solution,
    and then trials of other directions x/‖x‖, each kept if it leads to a lower minimum.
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

    def minimises(self, model: Penalty) -> bool:
        return model.is_standard and not self.debias

    def check(self, A: Any) -> None:
        require_flag("debias", self.debias)
        require_number("admit", self.admit)
        require_number("prune", self.prune, low_allowed=True)
        require_number("growth", self.growth, 0, 0.4, high_allowed=True)
        require_integer("patience", self.patience, minimum=0)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        workspace = prepare(problem)
        settings = Settings(self.admit, self.prune, self.growth, self.patience)
        found = yield from search_support(workspace, settings)
        if is_coherent(workspace, found):
            x = yield from lowest_minimum(workspace, found)
            if not self.debias:
                yield from descend(workspace, point_at(workspace, x), is_coherent=True)
                return
        elif not self.debias:
            yield from descend(workspace, found)
            return
        elif found is None:
            for current in until_settled(descend(workspace, None), problem.tol):
                yield current
            x = current.x
        else:
            x = found.x
        yield Iterate(significant_refit(workspace, x), final=True)
