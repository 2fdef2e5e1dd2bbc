"""What solver plugins share, so that a solver file holds only its algorithm."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from benchopt import BaseSolver

from benchmark_utils.checks import InputError
from benchmark_utils.linalg import Array, norm
from benchmark_utils.naming import ReadableName
from benchmark_utils.sampling import Budget
from benchmark_utils.sensing import Sensing, as_sensing

# Within 2^±20, products of a few scales stay far from overflow and from absolute tolerances.
_ORDINARY_EXPONENT = 20


class Problem(NamedTuple):
    A: Sensing
    b: Array
    lmbd: float
    tol: float


class Iterate(NamedTuple):
    x: Array  # the solver must not write to it afterwards
    lmbd_k: float | None = None
    at_target: bool = True  # False suspends the step rule, as during continuation
    final: bool = False  # the solver knows that it has finished
    counts: Mapping[str, int] = {}  # further metrics


def small_step(x: Array, previous: Array, tol: float) -> bool:
    """The stopping rule: ‖x − x_prev‖ ≤ tol·‖x_prev‖."""
    return norm(x - previous) <= tol * norm(previous)


def _power_of_two(scale: float) -> float:
    return math.ldexp(1.0, math.frexp(scale)[1])


class SparseSolver(ReadableName, BaseSolver):
    """Takes the problem from the objective, and reports bad parameters as a skip."""

    stopping_criterion = Budget()

    def check(self, A: Any) -> None:
        """Raise InputError for a bad parameter, or an A that this solver cannot take."""

    def skip(self, A: Any, **_: Any) -> tuple[bool, str | None]:
        try:
            self.check(A)
        except InputError as error:
            return True, str(error)
        return False, None

    def set_objective(
        self, A: Any, b: Array, lmbd: float, max_iter: int = 800, tol: float = 1e-5
    ) -> None:
        self.A, self.b, self.lmbd, self.max_iter, self.tol = A, b, lmbd, max_iter, tol

    def is_trivial(self) -> bool:
        """Whether x = 0 is the answer. The objective's λ is 0 only when Aᴴb is."""
        return self.lmbd == 0 or norm(self.b) == 0

    def scaled_problem(self) -> tuple[Problem, float, float]:
        """The problem at an ordinary scale, then the units of its x and of its λ.

        The units are powers of two, which change no digit, and 1 for ordinary data.
        """
        A, b_unit = as_sensing(self.A), _power_of_two(norm(self.b))
        # λ / ‖b‖ is `reg` times A's scale, and so reveals an extreme A at no cost.
        exponents = math.log2(b_unit), math.log2(self.lmbd) - math.log2(b_unit)
        if max(map(abs, exponents)) <= _ORDINARY_EXPONENT:
            return Problem(A, self.b, self.lmbd, self.tol), 1.0, 1.0
        b, A_unit = self.b / b_unit, 1.0
        gain = _power_of_two(float(np.abs(A.adjoint(b)).max()))
        if abs(math.log2(gain)) > _ORDINARY_EXPONENT / 2:
            A, A_unit = as_sensing(self.A * (1 / gain)), gain
        problem = Problem(A, b, self.lmbd / b_unit / A_unit, self.tol)
        return problem, b_unit / A_unit, b_unit * A_unit


class IterativeSolver(SparseSolver):
    """Runs a generator of iterates under benchopt's callback, with the stopping rule."""

    sampling_strategy = "callback"

    @abstractmethod
    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield x¹, x², … from x⁰ = 0. All set-up belongs here, where it is timed."""

    def run(self, callback: Callable[[], bool]) -> None:
        self._latest = Iterate(np.zeros(self.A.shape[1], self.b.dtype))
        self._n_iter, self._converged = 0, self.is_trivial()
        self._x_unit = self._lmbd_unit = 1.0
        if not callback() or self._converged:
            return
        problem, self._x_unit, self._lmbd_unit = self.scaled_problem()
        for current in self.iterate(problem):
            self._converged = current.final or (
                current.at_target and small_step(current.x, self._latest.x, self.tol)
            )
            self._latest, self._n_iter = current, self._n_iter + 1
            if not callback() or self._converged or self._n_iter >= self.max_iter:
                return
        self._converged = True
        callback()

    def get_result(self) -> dict[str, Any]:
        latest = self._latest
        result = {"x": latest.x * self._x_unit, "n_iter": self._n_iter, **latest.counts}
        if latest.lmbd_k is not None:
            result["lmbd_k"] = latest.lmbd_k * self._lmbd_unit
        return result | {"converged": self._converged}
