"""Newton-DCA: proximal difference-of-convex steps, each by semismooth Newton."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.line_search import mean_curvature
from l12bench.algorithms.proximal.newton_system import NewtonSystem
from l12bench.common.checks import require_flag, require_number
from l12bench.iteration import Iterate, Problem, small_step
from l12bench.linalg import ROUNDING, Array, inner, norm
from l12bench.operators import Sensing
from l12bench.penalty import soft_threshold
from l12bench.penalty.choice import WITH_SPLIT

_NEWTON_STEPS = 50  # for one proximal step, as in the authors' code for the Lasso
# σ grows by the first factor whose count of Newton steps was kept to. Faster growth costs more
# Newton steps than it saves proximal ones.
_GROWTH = ((2, 4.0), (5, 2.0), (15, 1.3))
_RETREAT = 10.0  # by which σ falls when Newton's method fails
_LONGEST_MOVE = 1e5  # σw over the size of x: beyond it, rounding in the threshold shows in x
_WORST_CONDITION = 1e13  # σ·mean‖a_j‖²
_LASSO_TOLERANCE = 1e-2  # of the relative step, at which the convex stage has served its purpose
_SEARCH_STEPS, _FLAT_ENOUGH = 30, 0.1


@dataclass(frozen=True)
class NewtonDCA(Penalised, Iterative):
    """Proximal majorisation–minimisation, with each step solved in its dual by Newton's method.

    Parameters
    ----------
    accuracy : float
        κ, in (0, 1). Any such value makes each step lower F_tar.
    lasso_start : bool
        Whether to come near the Lasso's solution before the concave part enters.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. It needs a split: see docs/models.md.

    Notes
    -----
    With P = w‖x‖₁ − h and ξᵏ a subgradient of h at xᵏ, from x⁰ = 0::

        x^{k+1} ≈ argmin ½‖Ax − b‖² + w‖x‖₁ − ⟨ξᵏ, x⟩ + ‖x − xᵏ‖²/(2σ)

    Its dual is smooth. With u(y) = soft(xᵏ + σ(ξᵏ − Aᴴy), σw), it has the gradient
    g = y + b − Au(y), and a generalised Hessian that needs only the columns on u's support.
    Newton's method runs from the last y until ‖g‖ ≤ κ‖u − xᵏ‖/√σ, and then x^{k+1} = u. The step σ
    grows while Newton converges quickly. One iteration is one proximal step.

    The authors treat the loss ‖Ax − b‖. With its square, the dual is that of Li, Sun and Toh.

    References
    ----------
    P. Tang, C. Wang, D. Sun and K.-C. Toh, "A sparse semismooth Newton based proximal
    majorization-minimization algorithm for nonconvex square-root-loss regression problems",
    J. Mach. Learn. Res. 21(226), 2020.

    X. Li, D. Sun and K.-C. Toh, "A highly efficient semismooth Newton augmented Lagrangian method
    for solving Lasso problems", SIAM J. Optim. 28(1), 2018.
    """

    accuracy: float = 0.5
    lasso_start: bool = True

    name = "Newton-DCA"
    takes_penalties = WITH_SPLIT

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("accuracy", self.accuracy, 0, 1)
        require_flag("lasso_start", self.lasso_start)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, tol = problem
        penalty, x, dual = self.penalty_of(problem), A.zeros(), _Dual(A, b)
        weight = float(np.mean(penalty.split(x, lmbd).weight))
        sigma = first = 1 / mean_curvature(A)
        is_convex = self.lasso_start
        reach = _LONGEST_MOVE * float(np.abs(dual.back).max()) / weight
        longest = sigma * min(max(reach, 1.0), _WORST_CONDITION)
        while True:
            split, previous = penalty.split(x, lmbd), x
            centre = x if is_convex else x + sigma * split.subgradient
            x, steps = dual.proximal_step(x, centre, sigma, split.weight, self.accuracy)
            if steps == _NEWTON_STEPS:  # it failed, and x stands
                yield Iterate(x, at_target=False)
                sigma /= _RETREAT
                continue
            # A short move proves little while σ is small: over σ, it is the gap in stationarity.
            gap = 0.0 if sigma == longest else norm(x - previous) / sigma / weight
            yield Iterate(x, at_target=not is_convex and gap <= math.sqrt(tol))
            if is_convex and gap <= 1 and small_step(x, previous, _LASSO_TOLERANCE):
                is_convex, sigma = False, math.sqrt(sigma * first)  # the new problem is far off
            sigma = min(sigma * next((f for most, f in _GROWTH if steps <= most), 1.0), longest)


class _Dual:
    """y, which tends to Ax − b, with Aᴴy. Each proximal step starts from the last one's."""

    def __init__(self, A: Sensing, b: Array) -> None:
        self._A, self._b, self._system = A, b, NewtonSystem(A)
        self._y, self.back = -b, -A.adjoint(b)

    def proximal_step(
        self, x: Array, centre: Array, sigma: float, weight: Any, accuracy: float
    ) -> tuple[Array, int]:
        """The next x, and the Newton steps that it took. If these run out, nothing changes."""
        A, threshold, start = self._A, sigma * weight, (self._y, self.back)
        z = centre - sigma * self.back
        u, floor = soft_threshold(z, threshold), ROUNDING * norm(self._b)
        for steps in range(_NEWTON_STEPS):
            gradient = self._y + self._b - A.dot(u)
            if norm(gradient) <= max(accuracy * norm(u - x) / math.sqrt(sigma), floor):
                return u, steps
            d = -self._system.solve(z, u, sigma, gradient)
            along = A.adjoint(d)
            length, z, following = _search(z, u, along, sigma, threshold, inner(gradient, d), d)
            self._y, self.back = self._y + length * d, self.back + length * along
            is_exact = length == 1 and norm(following - u) <= ROUNDING * norm(z) and steps > 0
            u = following
            if is_exact or length == 0:  # only rounding is left
                return u, steps
        self._y, self.back = start
        return x, _NEWTON_STEPS


def _search(
    z: Array, u: Array, along: Array, sigma: float, threshold: Any, slope: float, d: Array
) -> tuple[float, Array, Array]:
    """A length at which the dual is nearly flat along d, with z and u there.

    It follows the derivative, since at a large σ rounding hides the changes of the value.
    """
    if slope >= 0:
        return 0.0, z, u
    (low, at_low), (high, at_high), squared = (0.0, slope), (1.0, math.inf), norm(d) ** 2
    for trial in range(_SEARCH_STEPS):
        length = low + (high - low) * max(at_low / (at_low - at_high), 0.1) if trial else 1.0
        moved = z - length * sigma * along
        shrunk = soft_threshold(moved, threshold)
        derivative = slope + length * squared - inner(along, shrunk - u)
        if abs(derivative) <= -_FLAT_ENOUGH * slope or (length == 1 and derivative < 0):
            break
        if derivative > 0:  # halving the end that stays is the Illinois rule
            high, at_high, at_low = length, derivative, at_low / (2 if high < 1 else 1)
        else:
            low, at_low, at_high = length, derivative, at_high / 2
    return length, moved, shrunk
