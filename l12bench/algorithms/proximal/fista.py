"""FISTA: the fast iterative shrinkage-thresholding algorithm."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from l12bench.algorithms.base import Iterative
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array
from l12bench.operators import Sensing
from l12bench.penalty import soft_threshold


@dataclass(frozen=True)
class FISTA(Iterative):
    """Accelerated proximal gradient for the ℓ1 problem (Lasso), with a constant step.

    Parameters
    ----------
    step : float
        v·‖A‖², in (0, 1).

    Notes
    -----
    From y¹ = x⁰ = 0 and t₁ = 1::

        xᵏ      = soft(yᵏ − vAᴴ(Ayᵏ − b), vλ)
        t_{k+1} = (1 + √(1 + 4t_k²)) / 2
        y^{k+1} = xᵏ + (t_k − 1) / t_{k+1} · (xᵏ − x^{k−1})

    References
    ----------
    A. Beck and M. Teboulle, "A fast iterative shrinkage-thresholding algorithm for linear
    inverse problems", SIAM J. Imaging Sci. 2(1), 2009.
    """

    step: float = 0.99

    takes_penalties = ("l1",)

    def check(self, A: Any) -> None:
        require_number("step", self.step, 0, 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        return map(Iterate, fista(A, b, lmbd, A.step_size(self.step), A.zeros()))


def momentum_weights() -> Iterator[float]:
    """β_k = (t_k − 1) / t_{k+1}, from t₁ = 1."""
    t = 1.0
    while True:
        following = (1 + math.sqrt(1 + 4 * t * t)) / 2
        yield (t - 1) / following
        t = following


def fista(
    A: Sensing,
    b: Array,
    lmbd: float | Array,
    v: float,
    x: Array,
    accelerate: bool = True,
    shrink: Callable[[Array, Any], Array] = soft_threshold,
) -> Iterator[Array]:
    """Iterates for ½‖Ax − b‖² + Σ λ_j |x_j|, from x and with step v. ISTA's, if not accelerated.

    `shrink` may be the proximal map of another penalty.
    """
    y, threshold = x, v * lmbd
    for beta in momentum_weights():
        previous, x = x, shrink(y - v * A.adjoint(A.dot(y) - b), threshold)
        yield x
        y = x + beta * (x - previous) if accelerate else x
