"""Reweighted ℓ1 minimisation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.proximal.fista import fista
from l12bench.common.checks import require_flag, require_integer, require_number
from l12bench.iteration import Iterate, Problem, small_step


@dataclass(frozen=True)
class ReweightedL1(Iterative):
    """A series of weighted ℓ1 solves, each by FISTA from the answer before.

    Parameters
    ----------
    eps : float
        ε over ‖x‖∞.
    inner_tol : float
        The relative step at which a solve ends and the weights are renewed.
    n_reweights : int
        How often they are renewed.
    step : float
        v·‖A‖², in (0, 1).
    accelerate : bool
        False takes plain proximal steps (ISTA) in place of FISTA's. That is far slower, and
        is what the figures of Wu, Dong and Yin suggest that they ran.

    Notes
    -----
    From w = 1::

        x   = argmin ½‖Ax − b‖² + λ Σ w_j |x_j|
        w_j = ε / (|x_j| + ε)

    Inner steps count as iterations.

    References
    ----------
    E. Candès, M. Wakin and S. Boyd, "Enhancing sparsity by reweighted ℓ1 minimization",
    J. Fourier Anal. Appl. 14(5), 2008.
    """

    eps: float = 0.1
    inner_tol: float = 0.001
    n_reweights: int = 4
    step: float = 0.99
    accelerate: bool = True

    def check(self, A: Any) -> None:
        require_number("eps", self.eps)
        require_number("inner_tol", self.inner_tol)
        require_integer("n_reweights", self.n_reweights, minimum=0)
        require_number("step", self.step, 0, 1)
        require_flag("accelerate", self.accelerate)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, lmbd, _ = problem
        v, x = A.step_size(self.step), A.zeros()
        weights = np.ones(len(x))
        for _ in range(self.n_reweights):
            for following in fista(A, b, lmbd * weights, v, x, self.accelerate):
                previous, x = x, following
                yield Iterate(x, at_target=False)
                if small_step(x, previous, self.inner_tol):
                    break
            epsilon = self.eps * np.abs(x).max() or 1.0
            weights = epsilon / (np.abs(x) + epsilon)
        yield from map(Iterate, fista(A, b, lmbd * weights, v, x, self.accelerate))
