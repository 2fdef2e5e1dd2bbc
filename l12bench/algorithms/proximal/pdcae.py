"""pDCAe: the proximal difference-of-convex algorithm with extrapolation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.fista import momentum_weights
from l12bench.algorithms.proximal.pldca import linearised_steps
from l12bench.common.checks import require_integer
from l12bench.iteration import Iterate, Problem
from l12bench.penalty.choice import WITH_SPLIT


@dataclass(frozen=True)
class PDCAe(Penalised, Iterative):
    """Proximal DC steps with FISTA's extrapolation, and its fixed and adaptive restarts.

    Parameters
    ----------
    restart : int
        The steps between two fixed restarts.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. It needs a split: see docs/models.md.

    Notes
    -----
    With P = w‖x‖₁ − h, ξᵏ a subgradient of h at xᵏ, L = ‖A‖² and t₋₁ = t₀ = 1::

        yᵏ      = xᵏ + (t_{k−1} − 1)/t_k · (xᵏ − x^{k−1})
        x^{k+1} = soft(yᵏ − (Aᴴ(Ayᵏ − b) − ξᵏ)/L, w/L)
        t_{k+1} = (1 + √(1 + 4t_k²)) / 2

    Both t are reset to 1 every `restart` steps, and whenever ⟨yᵏ − x^{k+1}, x^{k+1} − xᵏ⟩ > 0.

    References
    ----------
    B. Wen, X. Chen and T. K. Pong, "A proximal difference-of-convex algorithm with
    extrapolation", Comput. Optim. Appl. 69(2), 2018.
    """

    restart: int = 200

    name = "pDCAe"
    takes_penalties = WITH_SPLIT

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("restart", self.restart)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        penalty, v = self.penalty_of(problem), problem.A.step_size(1.0)
        schedule = repeat((problem.lmbd, None))
        # Resetting both t leaves two steps without extrapolation, as at the start.
        return linearised_steps(problem, penalty, v, schedule, momentum_weights, self.restart, (0,))
