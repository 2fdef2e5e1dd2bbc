"""PANOC: quasi-Newton steps on the forward–backward envelope."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.common.checks import require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import EPS, Array, inner, norm

# As in the authors' library, ProximalAlgorithms.jl.
_DECREASE = 0.5  # the share of a plain step's sure decrease that is asked for
_HALVINGS = 20
_ROUNDING = 10 * EPS


class _Point(NamedTuple):
    x: Array
    residual: Array  # b − Ax
    correlation: Array  # Aᴴ(b − Ax)
    z: Array  # the proximal gradient step from x
    envelope: float


@dataclass(frozen=True)
class PANOC(Penalised, Iterative):
    """L-BFGS on the fixed-point residual, with a line search on the forward–backward envelope.

    Parameters
    ----------
    memory : int
        The pairs that L-BFGS keeps.
    step : float
        v·‖A‖², in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    With z(x) the proximal gradient step from x, r = x − z and f = ½‖Ax − b‖², the envelope is
    φ(x) = f(x) − ⟨∇f(x), r⟩ + ‖r‖²/(2v) + P(z). From x⁰ = 0, with H from L-BFGS on r::

        x^{k+1} = τ(xᵏ − Hrᵏ) + (1 − τ)zᵏ

    for the first τ of 1, ½, … with φ(x^{k+1}) ≤ φ(xᵏ) − (1 − v‖A‖²)/(4v)·‖rᵏ‖². The iterates
    that it reports are the zᵏ, which are sparse.

    References
    ----------
    L. Stella, A. Themelis, P. Sopasakis and P. Patrinos, "A simple and efficient algorithm for
    nonlinear model predictive control", IEEE CDC 2017.
    """

    memory: int = 5
    step: float = 0.95

    name = "PANOC"

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("memory", self.memory)
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        penalty, v = self.penalty_of(problem), A.step_size(self.step)
        pairs = deque[tuple[Array, Array, float]](maxlen=self.memory)

        def with_gradient(x: Array) -> tuple[Array, Array, Array]:
            return x, (residual := b - A.dot(x)), A.adjoint(residual)

        def point_at(x: Array, residual: Array, correlation: Array) -> _Point:
            z = penalty.prox(x + v * correlation, v, lmbd)
            model = inner(correlation, x - z) + norm(x - z) ** 2 / (2 * v)
            return _Point(x, residual, correlation, z, penalty.objective(residual, z, lmbd) + model)

        point = point_at(A.zeros(), b, A.adjoint(b))
        while True:
            yield Iterate(point.z)
            start, r = point, point.x - point.z
            level = start.envelope + _ROUNDING * abs(start.envelope)
            level -= _DECREASE * (1 - self.step) / (2 * v) * norm(r) ** 2
            fast = with_gradient(start.x - _inverse_hessian_times(r, pairs))
            if not (point := point_at(*fast)).envelope <= level:
                safe = with_gradient(start.z)  # f is quadratic, so the search needs no products
                for tau in (*(0.5**k for k in range(1, _HALVINGS)), 0.0):
                    mixed = (tau * a + (1 - tau) * c for a, c in zip(fast, safe, strict=True))
                    if (point := point_at(*mixed)).envelope <= level:
                        break
            move, change = point.x - start.x, point.x - point.z - r
            if (curvature := inner(move, change)) > 0:
                pairs.append((move, change, curvature))


def _inverse_hessian_times(vector: Array, pairs: deque[tuple[Array, Array, float]]) -> Array:
    """The two-loop recursion of L-BFGS."""
    weights = []
    for move, change, curvature in reversed(pairs):
        weights.append(inner(move, vector) / curvature)
        vector = vector - weights[-1] * change
    if pairs:
        vector = vector * (pairs[-1][2] / norm(pairs[-1][1]) ** 2)
    for (move, change, curvature), weight in zip(pairs, reversed(weights), strict=True):
        vector = vector + (weight - inner(change, vector) / curvature) * move
    return vector
