"""The two kinds of algorithm. Each is a dataclass whose fields are its parameters."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from l12bench.common.checks import InputError
from l12bench.inputs.data import check_data
from l12bench.iteration import Iterate, Problem, Run, at_ordinary_scale, is_trivial
from l12bench.linalg import Array, is_complex, single_thread
from l12bench.operators import as_sensing
from l12bench.penalty import STANDARD, Penalty
from l12bench.penalty.choice import ANY, Takes, penalty_for
from l12bench.penalty.rescaled import in_units

_WARM: set[tuple[Any, ...]] = set()


class Algorithm(ABC):
    """A method of recovery, with its parameters."""

    # What the standing "best setting" varies: "lmbd", a parameter and its four values, or nothing.
    tuning: ClassVar[str | tuple[str, tuple[Any, ...]] | None] = "lmbd"
    uses_layout: ClassVar[bool] = False
    uses_told: ClassVar[tuple[str, ...]] = ()  # the fields of `Problem.told` that it reads
    takes_penalties: ClassVar[Takes] = ()  # see `penalty_for`
    borrows: ClassVar[bool] = False  # whether it takes A row-major or in single precision
    takes_all_sides: ClassVar[bool] = False  # whether it gets all columns of b in one problem

    @property
    def minimises_f_tar(self) -> bool:
        """Whether, with these parameters, it seeks a minimiser of F_tar at the problem's λ."""
        return self.minimises(STANDARD)

    def minimises(self, model: Penalty) -> bool:
        """The same, for an objective with this penalty."""
        return bool(self.takes_penalties) and self.penalty_under(model) == model

    def penalty_under(self, model: Penalty) -> Penalty:
        """The penalty that it minimises, if the objective has this one. Raises InputError."""
        name = getattr(self, "name", type(self).__name__)
        own = (self.penalty, self.theta) if isinstance(self, Penalised) else ()
        return penalty_for(name, self.takes_penalties, model, *own)

    def check(self, A: Any) -> None:  # noqa: B027
        """Raise InputError for a bad parameter, or an A that this algorithm cannot take."""

    def warm_up(self, A: Any) -> None:  # noqa: B027
        """Compile or import what a matrix of this kind needs, without reading its entries."""

    def warm_up_fully(self, A: Any) -> None:
        """Also load what only some problems need. A benchmark's clock cannot pause for that."""
        self.warm_up(A)

    @abstractmethod
    def result(self, problem: Problem, max_iter: int) -> dict[str, Any]:
        """Run to the end. Returns `x`, `n_iter`, `converged` and any figures of its own."""


class Iterative(Algorithm):
    """An algorithm that yields its iterates."""

    always_runs: ClassVar[bool] = False  # even if Aᴴb = 0: it finds more than x, such as an offset

    @abstractmethod
    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        """Yield x¹, x², … from x⁰ = 0. All set-up belongs here, where it is timed."""

    def result(self, problem: Problem, max_iter: int) -> dict[str, Any]:
        run = Run(self.iterate, problem, self.always_runs)
        run.finish(max_iter)
        return run.result()


@dataclass(frozen=True, kw_only=True)
class Penalised(Algorithm):
    """A method with a choice of penalty. None stands for the objective's."""

    penalty: Any = None
    theta: float | None = None

    name: ClassVar[str]
    takes_penalties: ClassVar[Takes] = ANY

    def check(self, A: Any) -> None:
        self.penalty_under(STANDARD).check(A)

    def penalty_of(self, problem: Problem) -> Penalty:
        """Its penalty, as that acts on this problem, which may have been scaled."""
        return in_units(self.penalty_under(problem.penalty), problem.x_unit, problem.b_unit)


class Outcome(NamedTuple):
    """What a library's solver returned."""

    x: Array
    n_iter: int
    converged: bool


class Peer(Algorithm):
    """Another library's solver, which takes a budget and shows no iterates."""

    name: ClassVar[str]
    takes_sparse: ClassVar[bool] = True

    @abstractmethod
    def solve(self, problem: Problem, budget: int) -> Outcome:
        """Call the library, from zero, for at most `budget` of its outer iterations."""

    def check(self, A: Any) -> None:
        require_real_entries(self.name, A, self.takes_sparse)

    def warm_up(self, A: Any) -> None:
        """Solve a toy problem of A's kind: a library compiles anew for each, and imports lazily."""
        kind = type(self), self.penalty_under(STANDARD), type(A), A.dtype
        if kind not in _WARM:
            entries = np.asfortranarray(np.random.default_rng(0).standard_normal((12, 20)), A.dtype)
            toy = sparse.csc_array(entries) if sparse.issparse(A) else entries
            toy = aslinearoperator(toy) if isinstance(A, LinearOperator) else toy
            data = check_data(toy, entries[:, :3].sum(axis=1))
            with single_thread():
                self.solve(Problem(as_sensing(data.A), data.b, data.lmbd(1e-3, None), 1e-5), 3)
            _WARM.add(kind)

    def result(self, problem: Problem, max_iter: int) -> dict[str, Any]:
        return within_budget(self.solve, problem, max_iter)


def require_real_entries(name: str, A: Any, takes_sparse: bool) -> None:
    """Refuse an A that a library for real matrices cannot take."""
    if isinstance(A, LinearOperator):
        raise InputError(f"{name} needs the entries of A, which is matrix-free")
    if is_complex(A):
        raise InputError(f"{name} takes real data only")
    if sparse.issparse(A) and not takes_sparse:
        raise InputError(f"{name} takes a dense A only")


def within_budget(solve: Any, problem: Problem, budget: int) -> dict[str, Any]:
    """Call `solve(problem, budget)` at an ordinary scale, and undo the scaling."""
    trivial = is_trivial(problem.b, problem.lmbd)
    if budget == 0 or trivial:
        return Outcome(problem.A.zeros(), 0, trivial)._asdict()
    scaled, units = at_ordinary_scale(problem)
    x, n_iter, converged = solve(scaled, budget)
    return Outcome(np.asarray(x) * units.x, n_iter, converged)._asdict()
