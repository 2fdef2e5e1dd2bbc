"""The base classes of plugins that call another library's solver."""

from abc import abstractmethod
from typing import Any

from benchmark_utils.solver_base import FromLibrary, SparseSolver
from l12bench.algorithms.base import Outcome, require_real_entries, within_budget
from l12bench.iteration import Problem

__all__ = ["LibraryPeer", "Outcome", "PeerSolver"]


class PeerSolver(SparseSolver):
    """Libraries offer no callback, so each point of a curve is a new run with a larger budget."""

    sampling_strategy = "iteration"
    takes_sparse = True
    takes_several = True

    @abstractmethod
    def solve(self, problem: Problem, budget: int) -> Outcome:
        """Call the library, from zero, for at most `budget` of its outer iterations."""

    def check(self, A: Any) -> None:
        require_real_entries(self.name, A, self.takes_sparse)

    def warm_up(self) -> None:
        self._warm_for = type(self.given("A"))
        self.run(1)  # compiles, and loads what the library imports lazily

    def pre_run_hook(self, _: Any) -> None:
        # benchopt warms a solver up once, but a library compiles anew for another kind of A.
        if getattr(self, "_warm_for", None) is not type(self.given("A")):
            self.warm_up()

    def run(self, budget: int) -> None:
        self._results = [within_budget(self.solve, problem, budget) for problem in self.problems()]

    def get_result(self) -> dict[str, Any]:
        return self.joined(self._results)


class LibraryPeer(FromLibrary, PeerSolver):
    """The plugin of one of the library's peers."""

    def warm_up(self) -> None:
        """`pre_run_hook` does it, for each kind of A."""

    def solve(self, problem: Problem, budget: int) -> Outcome:
        return self._algorithm.solve(problem, budget)
