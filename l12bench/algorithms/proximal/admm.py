"""ADMM: the alternating direction method of multipliers."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from l12bench.algorithms.base import Iterative, Penalised
from l12bench.algorithms.proximal.line_search import mean_curvature
from l12bench.common.checks import require_integer, require_number
from l12bench.iteration import Iterate, Problem, small_step
from l12bench.linalg import EPS, ROUNDING, Array, cholesky, cholesky_solve, norm, upper_gram
from l12bench.operators import DenseSensing, Sensing
from l12bench.penalty import Penalty, soft_threshold

_WITH_FIXED_DELTA = ("l1-l2", "l1")  # the published method, and the convex model
# A compromise on small trial problems: a smaller detour converges more often, to higher values.
_WINDOW, _DETOUR = 20, 4


def ridge_step(A: Sensing, b: Array, delta: float) -> Callable[[Array], Array]:
    """z ↦ argmin ‖Ay − b‖² + δ‖y − z‖², through the smaller of the two Gram matrices."""
    m, n = A.shape
    if isinstance(A, DenseSensing):
        gram = upper_gram(A.matrix, of_rows=m <= n)
        np.fill_diagonal(gram, gram.diagonal() + delta)
        factor = cholesky(gram)
        if factor is not None and m <= n:
            return lambda z: z + A.adjoint(cholesky_solve(factor, b - A.dot(z)))
        if factor is not None:
            return lambda z: z + cholesky_solve(factor, A.adjoint(b - A.dot(z)))
    system = LinearOperator((n, n), lambda u: A.adjoint(A.dot(u)) + delta * u, dtype=A.dtype)
    shift = A.zeros()

    def solve(z: Array) -> Array:
        nonlocal shift
        shift = cg(system, A.adjoint(b - A.dot(z)), x0=shift, rtol=1e-8, maxiter=100)[0]
        return z + shift

    return solve


def penalty_weight(A: Sensing, share: float, rho: float) -> float:
    """δ for λ = `share`·λ_max. A multiple of λ alone would depend on the units of A and b."""
    return rho * max(share, EPS) * mean_curvature(A)


@dataclass(frozen=True)
class ADMM(Penalised, Iterative):
    """ADMM with the penalty's exact proximal map.

    Parameters
    ----------
    rho : float
        Sets the penalty δ = `rho`·(λ/λ_max)·mean‖a_j‖², which follows the data's scale.
    l1_steps : int
        The first steps, which use the ℓ1 proximal map instead.
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    From x = u = 0::

        y = argmin ‖Ay − b‖² + δ‖y − x − u‖²
        x = prox(y − u, λ/δ)
        u = u + x − y

    Lou and Yan keep δ fixed, and so do we for their penalty. On a more concave one, a small δ
    leaves x cycling. There δ doubles whenever the path of 20 steps is over 4 times as long as
    the distance that they cover, since ADMM converges once δ is large enough.

    References
    ----------
    Y. Lou and M. Yan, "Fast L1-L2 minimization via a proximal operator",
    J. Sci. Comput. 74(2), 2018.
    """

    rho: float = 30.0
    l1_steps: int = 0

    name = "ADMM"

    def check(self, A: Any) -> None:
        super().check(A)
        require_number("rho", self.rho)
        require_integer("l1_steps", self.l1_steps, minimum=0)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, tol = problem
        lmbd_max = np.abs(A.adjoint(b)).max()
        if lmbd_max == 0:
            return
        penalty, x, dual = self.penalty_of(problem), A.zeros(), A.zeros()
        weight = _threshold(A, b, penalty, lmbd)
        delta = penalty_weight(A, weight / lmbd_max, self.rho)
        ridge, cycling = ridge_step(A, b, delta), _Cycling(x)
        for k in count():
            y = ridge(x + dual)
            convex = k < self.l1_steps
            if convex:
                x = soft_threshold(y - dual, weight / delta)
            else:
                x = penalty.prox(y - dual, 1 / delta, lmbd)
            dual = dual + x - y
            # x can stand still while the dual moves, so the two copies must agree as well.
            yield Iterate(x, at_target=not convex and small_step(x, y, tol))
            if penalty.name not in _WITH_FIXED_DELTA and cycling.shows_in(x):
                delta, dual = 2 * delta, dual / 2
                ridge = ridge_step(A, b, delta)


def _threshold(A: Sensing, b: Array, penalty: Penalty, lmbd: float) -> float:
    """What stands for λ in δ: the ℓ1 weight, or else the most that a first step is held back."""
    if penalty.has_split:
        return float(np.mean(penalty.split(A.zeros(), lmbd).weight))
    z = (v := 1 / mean_curvature(A)) * A.adjoint(b)
    return float(np.abs(z - penalty.prox(z, v, lmbd)).max()) / v


class _Cycling:
    """Compares the path of the iterates with the distance that they cover."""

    def __init__(self, x: Array) -> None:
        self._start = self._latest = x
        self._path, self._steps = 0.0, 0

    def shows_in(self, x: Array) -> bool:
        """Take the next iterate. True at the end of a window that went nowhere."""
        self._path, self._steps = self._path + norm(x - self._latest), self._steps + 1
        self._latest = x
        if self._steps % _WINDOW:
            return False
        covered, path = norm(x - self._start), self._path
        self._start, self._path = x, 0.0
        return path > max(_DETOUR * covered, _WINDOW * ROUNDING * norm(x))
