"""Basis pursuit denoising by the spgl1 library."""

import logging
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator
from spgl1 import spgl1
from spgl1.spgl1 import EXIT_ITERATIONS, EXIT_LINE_ERROR

from l12bench.algorithms.noise_level import TakesNoise, best_refit
from l12bench.algorithms.sparsity import inverse_norms
from l12bench.common.checks import require_integer, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array, is_complex, norm
from l12bench.operators import Sensing

# ‖r‖ / ‖b‖ of the solves that estimate the noise. They only have to rank the columns.
_PILOT_MISFITS, _PILOT_STEPS = (1e-1, 1e-2, 1e-3), 200
# The fall in ‖r‖² that ends a subproblem. At the library's 1e-4, ‖x‖₁ can overshoot its root.
_STALL = 1e-5
_MOST_STEPS = 10_000  # from there on, the library can overrun its own history

# Otherwise Python prints its notes on line searches. A user's own handlers still get them.
logging.getLogger("spgl1").addHandler(logging.NullHandler())


class _Operator(LinearOperator):
    """spgl1 calls `np.isreal(A).all()`, which reads `A.imag`.

    Without that attribute, NumPy from 2.5 on returns a plain bool, which has no `all`.
    """

    def __init__(self, A: Sensing, scales: Array) -> None:
        super().__init__(A.dtype, A.shape)
        self._A, self._scales, self.imag = A, scales, np.array(is_complex(A))

    def _matvec(self, u: Array) -> Array:
        return self._A.dot(self._scales * u)

    def _rmatvec(self, y: Array) -> Array:
        return self._scales * self._A.adjoint(y)


def _denoise(A: Sensing, b: Array, misfit: float, tol: float, steps: int) -> tuple[Array, bool]:
    """The x of least Σ‖a_j‖|x_j| with ‖b − Ax‖ ≤ misfit·‖b‖, and whether it was reached."""
    if misfit >= 1:
        return A.zeros(), True
    # The library's tolerances and steps are absolute, so it gets unit columns and a unit b.
    scales, length = inverse_norms(A), norm(b)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
        u, _, _, info = spgl1(
            _Operator(A, scales),
            b / length,
            sigma=misfit,
            iter_lim=steps,
            opt_tol=tol,
            dec_tol=_STALL,
            iscomplex=is_complex(b),
        )
    return u * scales * length, info["stat"] not in (EXIT_ITERATIONS, EXIT_LINE_ERROR)


@dataclass(frozen=True)
class SPGL1(TakesNoise):
    """Basis pursuit denoising by spgl1: spectral projected gradients along the Pareto curve.

    Parameters
    ----------
    noise : float or None
        The noise's σ, in b's units: 0 is basis pursuit. None estimates it.
    slack : float
        The residual allowed, over the σ√m that the noise would leave.
    max_steps : int
        The most projected gradient steps in the last solve.

    Notes
    -----
    With the columns scaled to unit norm, minimises ‖x‖₁ subject to ‖b − Ax‖ ≤ slack·σ√m.

    Without `noise`, short solves at falling residuals come first, and σ is what the best
    refit of their largest terms leaves. An iteration is a whole solve. λ plays no part.

    References
    ----------
    E. van den Berg and M. Friedlander, "Probing the Pareto frontier for basis pursuit
    solutions", SIAM J. Sci. Comput. 31(2), 2008.
    """

    max_steps: int = 1000

    tuning = ("slack", (0.01, 0.3, 0.6, 1.3))

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("max_steps", self.max_steps)
        require_number("max_steps", self.max_steps, 0, _MOST_STEPS)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, tol = problem
        level, noise = norm(b) / math.sqrt(len(b)), self.given_noise(problem)
        shortest = math.inf
        for misfit in _PILOT_MISFITS if self.noise is None else ():
            x, _ = _denoise(A, b, misfit, misfit / 100, _PILOT_STEPS)
            yield Iterate(x, at_target=False)
            model = best_refit(A, b, x)
            if model.length > shortest - 1:  # by less than a nat: the noise has been reached
                break
            shortest, noise = model.length, model.noise
        x, solved = _denoise(A, b, self.slack * noise / level, tol, self.max_steps)
        yield Iterate(x, final=True, gave_up=not solved)
