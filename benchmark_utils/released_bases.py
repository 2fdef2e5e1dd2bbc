"""Base classes of the first release. Plugins written against it may derive from them."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, Literal

from benchmark_utils.peers import Outcome, PeerSolver
from benchmark_utils.solver_base import Iterate, IterativeSolver, Problem
from l12bench.algorithms.proximal.itac import ITAC
from l12bench.algorithms.proximal.itp_c import ITPC
from l12bench.algorithms.proximal.itp_c_no_check import ITPCNoCheck
from l12bench.common.checks import require_integer


class ContinuationSolver(IterativeSolver):
    """ITP-C or one of its two ablations, as `pursuit` says."""

    pursuit: Literal["checked", "unchecked", "none"]

    def _algorithm(self) -> ITAC:
        kind = {"checked": ITPC, "unchecked": ITPCNoCheck, "none": ITAC}[self.pursuit]
        return kind(self.gamma, self.lmbd0, self.step)

    def check(self, A: Any) -> None:
        self._algorithm().check(A)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        return self._algorithm().iterate(problem)


class SkglmSolver(PeerSolver):
    """skglm's coordinate descent on a penalty of the plugin's choice."""

    @abstractmethod
    def penalty(self, alpha: float, problem: Problem) -> Any: ...

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("p0", self.p0)
        require_integer("max_epochs", self.max_epochs)

    def solve(self, problem: Problem, budget: int) -> Outcome:
        from l12bench.algorithms.peers.skglm import coordinate_descent  # skglm is optional here

        return coordinate_descent(problem, self.penalty, budget, self.p0, self.max_epochs)
