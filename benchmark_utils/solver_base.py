"""The base classes of solver plugins, so that a solver's file holds only what is its own."""

import dataclasses
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Any

from benchopt import BaseSolver

from benchmark_utils.models import WithPenalty, penalty_of_solver
from benchmark_utils.naming import ReadableName
from benchmark_utils.sampling import Budget
from l12bench.algorithms.base import Penalised
from l12bench.common.checks import InputError
from l12bench.common.collector import collecting_once
from l12bench.iteration import (
    Iterate,
    Problem,
    Run,
    at_ordinary_scale,
    column_problems,
    is_trivial,
    side_by_side,
    small_step,
    takes_all_sides,
)
from l12bench.linalg import Array
from l12bench.operators import as_sensing
from l12bench.penalty import STANDARD, Penalty
from l12bench.running.told_truth import parameters_of

__all__ = ["Iterate", "IterativeSolver", "LibrarySolver", "Problem", "SparseSolver", "small_step"]


class SparseSolver(WithPenalty, ReadableName, BaseSolver):
    """Takes the problem from the objective, and reports bad parameters as a skip."""

    stopping_criterion = Budget()
    takes_several = False  # whether b may have a column for each of several right-hand sides
    uses_layout = False  # whether it reads `A.layout`, which rankings then mark
    uses_told: tuple[str, ...] = ()  # the fields of `problem.told` that it reads; marked too
    tuning: Any = "lmbd"  # None if λ plays no part, so that `setting` has nothing to vary
    takes_penalties: Any = ()  # their names, "split" or "any". It then reads `problem.penalty`
    _objective_penalty: Penalty = STANDARD
    _problem_penalty: Penalty = STANDARD

    def check(self, A: Any) -> None:
        """Raise InputError for a bad parameter, or an A that this solver cannot take."""

    def skip(self, A: Any, **more: Any) -> tuple[bool, str | None]:
        self._objective_penalty = more.get("penalty", STANDARD)
        try:
            penalty_of_solver(self, self._objective_penalty).check(A)
            self.check(A)
        except InputError as error:
            return True, str(error)
        return False, None

    def set_objective(
        self,
        A: Any,
        b: Array,
        lmbd: float,
        max_iter: int = 800,
        tol: float = 1e-5,
        penalty: Penalty = STANDARD,
    ) -> None:
        self._objective_penalty, self._problem_penalty = penalty, self.problem_penalty(penalty)
        self._given = {"A": A, "b": b, "lmbd": lmbd, "max_iter": max_iter, "tol": tol}
        for name, value in self._given.items():
            if name not in self._parameters:  # the plugin's own parameter keeps its attribute
                setattr(self, name, value)

    def problem_penalty(self, model: Penalty) -> Penalty:
        """What `problem.penalty` is, under an objective with this one."""
        return penalty_of_solver(self, model)

    def given(self, name: str) -> Any:
        """The objective's A, b, lmbd, max_iter or tol, even if a parameter has that name."""
        return self._given[name] if name in self._parameters else getattr(self, name)

    def problems(self) -> list[Problem]:
        """One for each right-hand side. Call it while the clock runs."""
        A, b, lmbd, tol = map(self.given, ("A", "b", "lmbd", "tol"))
        together = self.is_joint() or takes_all_sides(getattr(self, "algorithm", None), A)
        problems = column_problems(as_sensing(A), b, lmbd, tol, together)
        return [problem.with_penalty(self._problem_penalty) for problem in problems]

    def is_joint(self) -> bool:
        """Whether it takes all right-hand sides at once, on one support."""
        return False

    def joined(self, results: list[dict[str, Any]]) -> dict[str, Any]:
        """The results of `problems` as one."""
        return results[0] if len(results) == 1 else side_by_side(results)

    def is_trivial(self) -> bool:
        """Whether x = 0 is the answer."""
        return is_trivial(self.given("b"), self.given("lmbd"))

    def scaled_problem(self) -> tuple[Problem, float, float]:
        """The problem at an ordinary scale, then the units of its x and of its λ."""
        problem, units = at_ordinary_scale(*self.problems())
        return problem, units.x, units.lmbd


class IterativeSolver(SparseSolver):
    """Runs a generator of iterates under benchopt's callback, with the stopping rule."""

    sampling_strategy = "callback"
    takes_several = True

    @abstractmethod
    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield x¹, x², … from x⁰ = 0. All set-up belongs here, where it is timed."""

    def run(self, callback: Callable[[], bool]) -> None:
        # Several right-hand sides advance together, each under its own stopping rule.
        always = getattr(getattr(self, "algorithm", None), "always_runs", False)
        self._runs = running = [Run(self.iterate, problem, always) for problem in self.problems()]
        steps_left = self.given("max_iter")
        while callback() and steps_left and (running := [r for r in running if not r.is_over]):
            for run in running:
                run.step()
            steps_left -= 1

    def get_result(self) -> dict[str, Any]:
        return self.joined([run.result() for run in self._runs])


class FromLibrary:
    """A plugin that only names an `algorithm` of the library and lists its parameters."""

    algorithm: Any
    _parameters: dict[str, Any]
    given: Callable[[str], Any]
    parameters: dict[str, list[Any]]
    _objective_penalty: Penalty
    unrecorded = {"penalty": None, "theta": None}

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name in ("tuning", "uses_layout", "uses_told") if "algorithm" in vars(cls) else ():
            setattr(cls, name, getattr(cls.algorithm, name))
        # A plugin from before there was a choice may have code of its own for ℓ1-2.
        if "algorithm" in vars(cls) and (
            "penalty" in cls.parameters or not issubclass(cls.algorithm, Penalised)
        ):
            cls.takes_penalties = cls.algorithm.takes_penalties  # type: ignore[attr-defined]

    def configured(self) -> Any:
        """The algorithm with the plugin's parameters, at the objective's `setting`."""
        names = {field.name for field in dataclasses.fields(self.algorithm)}
        parameters, objective = parameters_of(self), getattr(self, "_objective", None)
        if getattr(objective, "setting", None) and isinstance(self.algorithm.tuning, tuple):
            name, grid = self.algorithm.tuning
            parameters[name] = grid[int(objective.setting) - 1]  # type: ignore[union-attr]
        if getattr(objective, "joint", False):
            parameters["joint"] = True
        if issubclass(self.algorithm, Penalised) and not self._objective_penalty.is_standard:
            parameters |= {
                "penalty": penalty_of_solver(self, self._objective_penalty),
                "theta": None,
            }
        return self.algorithm(**{k: v for k, v in parameters.items() if k in names})

    def problem_penalty(self, model: Penalty) -> Penalty:
        """The algorithm holds its own, and can carry it over to a scaled problem."""
        return STANDARD

    def minimises(self, model: Penalty) -> bool:
        """Whether it seeks a minimiser of an objective with this penalty."""
        self._objective_penalty = model
        return self.minimises_f_tar if model.is_standard else self.configured().minimises(model)

    @property
    def _algorithm(self) -> Any:
        return getattr(self, "_ready", None) or self.configured()

    @property
    def minimises_f_tar(self) -> bool:
        return getattr(self.configured(), "minimises_f_tar", False)

    def is_joint(self) -> bool:
        return getattr(self._algorithm, "joint", False)

    def check(self, A: Any) -> None:
        self.configured().check(A)

    def pre_run_hook(self, _: Any) -> None:
        # Not in `warm_up`, which benchopt calls once: the next A may be of another kind.
        self._ready = self.configured()
        with collecting_once():
            self._ready.warm_up_fully(self.given("A"))


class LibrarySolver(FromLibrary, IterativeSolver):
    """The plugin of one of the library's iterative algorithms."""

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        return self._algorithm.iterate(problem)
