"""nmAPG: the nonmonotone accelerated proximal gradient method."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.line_search import LineSearch
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, norm


@dataclass(frozen=True)
class NmAPG(Penalised, Iterative):
    """Accelerated proximal gradient, with a plain step only when a mean of past values is missed.

    Parameters
    ----------
    eta : float
        η, the weight of the past in that mean, in [0, 1).
    delta : float
        δ, the decrease that is asked for, in units of mean‖a_j‖².
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    This is the version with a line search. With T(y) a proximal gradient step from y, and from
    x⁰ = x¹ = z¹ = 0, t₀ = 0, t₁ = q₁ = 1 and c₁ = F(0)::

        yᵏ      = xᵏ + t_{k−1}/t_k · (zᵏ − xᵏ) + (t_{k−1} − 1)/t_k · (xᵏ − x^{k−1})
        z^{k+1} = T(yᵏ), halved until F(z) ≤ max(F(yᵏ), c_k) − δ‖z − yᵏ‖²
        x^{k+1} = z^{k+1} if F(z) ≤ c_k − δ‖z − yᵏ‖², and otherwise the better of it and
                  T(xᵏ), halved until it passes the same test
        q_{k+1} = ηq_k + 1,  c_{k+1} = (ηq_k c_k + F(x^{k+1})) / q_{k+1}

    Each search starts from Barzilai and Borwein's step, for the move from y^{k−1}.

    References
    ----------
    H. Li and Z. Lin, "Accelerated proximal gradient methods for nonconvex programming",
    NeurIPS 2015, Algorithm 4 of the supplement.
    """

    eta: float = 0.8
    delta: float = 5e-5

    name = "nmAPG"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("eta", self.eta, 0, 1, low_allowed=True)
        require_number("delta", self.delta)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        search = LineSearch(problem, self.penalty_of(problem))
        delta, t_before, t, q = self.delta / search.first_step, 0.0, 1.0, 1.0
        x = z = y = previous = search.point(A.zeros(), b)
        level = x.value

        def extrapolated(at_x: Array, at_z: Array, at_previous: Array) -> Array:
            return at_x + t_before / t * (at_z - at_x) + (t_before - 1) / t * (at_x - at_previous)

        while True:
            y_before, residuals = y, (x.residual, z.residual, previous.residual)
            y = search.point(extrapolated(x.x, z.x, previous.x), extrapolated(*residuals))
            step, highest = search.spectral_step(y, y_before), max(y.value, level)
            z = chosen = search.descend(y, A.adjoint(y.residual), step, highest, (delta, 0))
            if z.value > level - delta * norm(z.x - y.x) ** 2:
                step = search.spectral_step(x, y_before)
                plain = search.descend(x, A.adjoint(x.residual), step, level, (delta, 0))
                chosen = z if z.value <= plain.value else plain
            previous, x = x, chosen
            yield Iterate(x.x)
            t_before, t = t, (1 + math.sqrt(1 + 4 * t * t)) / 2
            level, q = (self.eta * q * level + x.value) / (self.eta * q + 1), self.eta * q + 1
