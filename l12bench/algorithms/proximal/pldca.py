"""PLDCA: the proximal linearised difference-of-convex algorithm."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.fista import momentum_weights
from l12bench.algorithms.proximal.itac import ITAC
from l12bench.common.checks import require_flag, require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import inner
from l12bench.penalty import Penalty, soft_threshold
from l12bench.penalty.choice import WITH_SPLIT


@dataclass(frozen=True)
class PLDCA(Penalised, Iterative):
    """Proximal ℓ1 steps, with the penalty's concave part linearised at each iterate.

    Parameters
    ----------
    extrapolate : bool
        Whether to step from FISTA's extrapolated point y, or from y = x.
    restart : int
        The extrapolation restarts after this many steps, and whenever it opposes the step.
    step : float
        v·‖A‖², in (0, 1).
    gamma : float or None
        γ of ITAC's continuation, in (0, 1), which the figures of Wu, Dong and Yin suggest that
        their PLDCA had. None keeps λ fixed.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. It needs a split: see docs/models.md.

    Notes
    -----
    For ℓ1-2, from x⁰ = 0::

        λ_k     = max(‖Aᴴb‖∞ γᵏ, λ), or λ without continuation
        x^{k+1} = soft(yᵏ − v(Aᴴ(Ayᵏ − b) − λ_k xᵏ/‖xᵏ‖), vλ_k)

    Wu, Dong and Yin do not define PLDCA: this is our reading.

    References
    ----------
    B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018.
    """

    extrapolate: bool = True
    restart: int = 400
    step: float = 0.99
    gamma: float | None = None

    name = "PLDCA"
    takes_penalties = WITH_SPLIT

    def check(self, A: Any) -> None:
        super().check(A)
        require_flag("extrapolate", self.extrapolate)
        require_integer("restart", self.restart)
        require_number("step", self.step, 0, 1)
        if self.gamma is not None:
            require_number("gamma", self.gamma, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, target, _ = problem
        schedule = (
            repeat((target, None))
            if self.gamma is None
            else ITAC(self.gamma).schedule(A.adjoint(b), target)
        )
        momentum = momentum_weights if self.extrapolate else lambda: repeat(0.0)
        penalty, v = self.penalty_of(problem), A.step_size(self.step)
        return linearised_steps(problem, penalty, v, schedule, momentum, self.restart)


def linearised_steps(
    problem: Problem,
    penalty: Penalty,
    v: float,
    schedule: Iterable[tuple[float, float | None]],
    momentum: Callable[[], Iterator[float]],
    restart: int,
    after_restart: tuple[float, ...] = (),
) -> Iterator[Iterate]:
    """Proximal DC steps of length v, at the schedule's λ_k, from extrapolated points.

    The weights of the extrapolation start again every `restart` steps, and whenever it opposes
    the step. They are then those of `after_restart`, followed by a new `momentum()`.
    """
    A, b, target, _ = problem
    x = y = A.zeros()
    weights = momentum()
    for k, (lmbd, following) in enumerate(schedule, 1):
        weight, subgradient = penalty.split(x, lmbd)
        gradient = A.adjoint(A.dot(y) - b) - subgradient
        previous, x = x, soft_threshold(y - v * gradient, v * weight)
        yield Iterate(x, following, at_target=lmbd == target)
        if k % restart == 0 or inner(y - x, x - previous) > 0:
            weights = chain(after_restart, momentum())
        y = x + beta * (x - previous) if (beta := next(weights)) else x
