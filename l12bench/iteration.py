"""What every algorithm shares: the problem, its scaling, and the loop that stops it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from l12bench.common.checks import InputError
from l12bench.common.progress import count_iteration, has_time
from l12bench.linalg import Array, norm, power_of_two
from l12bench.operators import Sensing
from l12bench.operators.layout import layout_of
from l12bench.operators.told import Told
from l12bench.penalty import STANDARD, Penalty

# Within 2^±20, products of a few scales stay far from overflow and from absolute tolerances.
_ORDINARY_EXPONENT = 20


class Problem(NamedTuple):
    """All that an algorithm is told."""

    A: Sensing
    b: Array
    lmbd: float
    tol: float

    @property
    def b_unit(self) -> float:
        """What the user's b was divided by: a parameter in b's units must be too."""
        return getattr(self, "_units", Units()).b

    @property
    def x_unit(self) -> float:
        """What the user's x was divided by."""
        return getattr(self, "_units", Units()).x

    @property
    def told(self) -> Told:
        """What the user knows of the noise and of x, for this b and in its units."""
        return getattr(self, "_told", self.A.told)

    @property
    def penalty(self) -> Penalty:
        """That of the objective, with its `name`, `theta`, `value` and `prox`."""
        return getattr(self, "_penalty", STANDARD)

    def with_penalty(self, penalty: Penalty) -> "Problem":
        """The same data under another model."""
        problem = self._derived(*self)
        problem._penalty = penalty
        return problem

    def _derived(self, A: Sensing, b: Array, lmbd: float, tol: float) -> "_DerivedProblem":
        problem = _DerivedProblem(A, b, lmbd, tol)
        vars(problem).update(getattr(self, "__dict__", {}))
        return problem

    def of_side(self, side: int, lmbd: float) -> "Problem":
        """The problem of one column of b."""
        problem = self._derived(self.A, self.b[:, side], lmbd, self.tol)
        problem._told = self.told.of_side(side)
        return problem


class _DerivedProblem(Problem):
    _units: "Units"
    _told: Told
    _penalty: Penalty


class Iterate(NamedTuple):
    """One step of an algorithm."""

    x: Array
    lmbd_k: float | None = None
    at_target: bool = True  # False suspends the step rule, as during continuation
    final: bool = False  # the solver knows that it has finished
    counts: Mapping[str, int] = {}  # further metrics
    findings: Any = None  # what Auto learned beside x, with a method `rescaled`
    gave_up: bool = False  # ends the run as not converged


class Units(NamedTuple):
    """What a scaled problem's x and b are multiplied by to give the user's."""

    x: float = 1.0
    b: float = 1.0

    @property
    def lmbd(self) -> float:
        return self.b * (self.b / self.x)


def small_step(x: Array, previous: Array, tol: float) -> bool:
    """The stopping rule: ‖x − x_prev‖ ≤ tol·‖x_prev‖."""
    return norm(x - previous) <= tol * norm(previous)


def is_trivial(b: Array, lmbd: float) -> bool:
    """Whether x = 0 is the answer. The objective's λ is 0 only when Aᴴb is."""
    return lmbd == 0 or norm(b) == 0


def at_ordinary_scale(problem: Problem) -> tuple[Problem, Units]:
    """Rescale by powers of two, which change no digit. Ordinary data is left as it is.

    So is a problem whose penalty has a θ with units, which a solver's own formulas may read.
    """
    if not problem.penalty.is_homogeneous:
        return problem, Units()
    A, b, lmbd, tol = problem
    b_unit = power_of_two(norm(b))
    # λ / ‖b‖ is `reg` times A's scale, and so reveals an extreme A at no cost.
    exponents = math.log2(b_unit), math.log2(lmbd or b_unit) - math.log2(b_unit)
    if max(map(abs, exponents)) <= _ORDINARY_EXPONENT:
        return problem, Units()
    b, A_unit = b / b_unit, 1.0
    gain = power_of_two(float(np.abs(A.adjoint_each(b)).max()))
    if abs(math.log2(gain)) > _ORDINARY_EXPONENT / 2:
        A, A_unit = A.scaled(1 / gain), gain
    scaled = problem._derived(A, b, lmbd / b_unit / A_unit, tol)
    units = Units(b_unit / A_unit, b_unit)
    scaled._units = Units(problem.x_unit * units.x, problem.b_unit * units.b)
    scaled._told = problem.told.in_units(*units)
    return scaled, units


class Run:
    """Drives an algorithm from x⁰ = 0, one iterate a `step`, under the stopping rule.

    Parameters
    ----------
    iterate : callable
        Takes the scaled `Problem`, and yields an `Iterate` for each of x¹, x², …
    problem : Problem
        The problem in the user's units.
    always : bool
        Whether to run it even if Aᴴb = 0, when x is 0 but there may be more to find out.
    """

    def __init__(
        self,
        iterate: Callable[[Problem], Iterable[Iterate]],
        problem: Problem,
        always: bool = False,
    ) -> None:
        self._iterate, self._problem = iterate, problem
        shape = problem.A.shape[1], *problem.b.shape[1:]
        self._iterates: Iterator[Iterate] | None = None
        self._latest, self._units = Iterate(np.zeros(shape, problem.A.dtype)), Units()
        self.n_iter, self.converged = 0, not always and is_trivial(problem.b, problem.lmbd)

    def step(self) -> None:
        """Take the next iterate. An algorithm that has no more has converged."""
        if self._iterates is None:
            scaled, self._units = at_ordinary_scale(self._problem)
            self._iterates = iter(self._iterate(scaled))
        current = next(self._iterates, None)
        if current is None:
            self.converged = True
            return
        # A copy: if the algorithm updated x in place, every step would look like none.
        x, previous = np.array(current.x), self._latest.x
        if x.size != previous.size:
            raise InputError(
                f"the solver returned x of shape {x.shape}; expected shape {previous.shape}"
            )
        x = x.reshape(previous.shape)
        settled = current.at_target and small_step(x, previous, self._problem.tol)
        self.converged = bool(current.final or settled) and not current.gave_up
        self._latest, self.n_iter = current._replace(x=x), self.n_iter + 1
        count_iteration()

    @property
    def is_over(self) -> bool:
        return self.converged or self._latest.gave_up

    def finish(self, max_iter: int, in_time: bool = True) -> None:
        """Step until the algorithm has converged or used its budget, of steps or `in_time`."""
        while not self.is_over and self.n_iter < max_iter:
            if in_time and self.n_iter and not has_time():
                return
            self.step()

    def result(self) -> dict[str, Any]:
        """The latest x in the user's units, with the algorithm's own figures."""
        latest, units = self._latest, self._units
        result: dict[str, Any] = {"x": latest.x * units.x, "n_iter": self.n_iter, **latest.counts}
        if latest.lmbd_k is not None:
            result["lmbd_k"] = latest.lmbd_k * units.lmbd
        if latest.findings is not None:
            found = result["findings"] = latest.findings.rescaled(units)
            result |= {"intercept": found.intercept, "estimated_error": found.estimated_error}
            result["doubted"] = bool(found.doubts)
        return result | {"converged": self.converged}


def column_problems(
    A: Sensing, b: Array, lmbd: float | Array, tol: float, joint: bool | None = False
) -> list[Problem]:
    """A problem for each column of b, sharing the work on A; or one for all if `joint`."""
    A.start_sharing()
    if b.ndim == 1 or joint:
        return [Problem(A, b, float(np.max(lmbd)), tol)]
    whole, weights = Problem(A, b, 0.0, tol), np.broadcast_to(lmbd, b.shape[1])
    return [whole.of_side(side, float(weight)) for side, weight in enumerate(weights)]


def takes_all_sides(algorithm: Any, A: Any) -> bool:
    """Whether it solves separate right-hand sides together. A picture's channels go one by one."""
    return getattr(algorithm, "takes_all_sides", False) and layout_of(A) is None


def side_by_side(results: list[dict[str, Any]]) -> dict[str, Any]:
    """One result for several right-hand sides: x has a column for each."""
    merged: dict[str, Any] = {"x": np.stack([result["x"] for result in results], axis=1)}
    for key, combine in (("n_iter", max), ("converged", all)):
        if all(key in result for result in results):
            merged[key] = combine(result[key] for result in results)
    if any("intercept" in result for result in results):
        merged["intercept"] = np.array([result.get("intercept", 0.0) for result in results])
    counts = {key for result in results for key in result if key.startswith("n_")} - {"n_iter"}
    return merged | {key: sum(result.get(key, 0) for result in results) for key in sorted(counts)}
