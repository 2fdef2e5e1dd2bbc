"""GIST: general iterative shrinkage and thresholding."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.line_search import LineSearch
from l12bench.common.checks import require_integer, require_number
from l12bench.iteration import Iterate, Problem, small_step

_SMALL_STEPS = 3  # in a row, as in the authors' code: one spectral step can be short by chance


@dataclass(frozen=True)
class GIST(Penalised, Iterative):
    """Nonmonotone proximal gradient with Barzilai–Borwein steps.

    Parameters
    ----------
    memory : int
        M, how many of the latest values a step is compared with. 1 makes it monotone.
    sigma : float
        σ of the line search, in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    From x⁰ = 0, with s = xᵏ − x^{k−1}, the step v starts at ‖s‖²/‖As‖², and is halved until::

        x^{k+1} = prox(xᵏ − vAᴴ(Axᵏ − b), v)
        F(x^{k+1}) ≤ max(F(xᵏ), …, F(x^{k−M+1})) − σ/(2v)·‖x^{k+1} − xᵏ‖²

    The first v is 1/mean‖a_j‖². The stopping rule must hold three times in a row.

    References
    ----------
    P. Gong, C. Zhang, Z. Lu, J. Huang and J. Ye, "A general iterative shrinkage and thresholding
    algorithm for non-convex regularized optimization problems", ICML 2013.
    """

    memory: int = 5
    sigma: float = 1e-5

    name = "GIST"

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("memory", self.memory)
        require_number("sigma", self.sigma, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, tol = problem
        search = LineSearch(problem, self.penalty_of(problem))
        point, step, small_steps = search.point(A.zeros(), b), search.first_step, 0
        values = deque([point.value], self.memory)
        while True:
            before, correlation = point, A.adjoint(point.residual)
            point = search.descend(before, correlation, step, max(values), (0, self.sigma / 2))
            small_steps = small_steps + 1 if small_step(point.x, before.x, tol) else 0
            yield Iterate(point.x, at_target=small_steps >= _SMALL_STEPS)
            values.append(point.value)
            step = search.spectral_step(point, before)
