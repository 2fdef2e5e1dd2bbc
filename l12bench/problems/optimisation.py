"""Problems from papers on minimising F_tar."""

import numpy as np
from scipy.linalg import lstsq, null_space
from scipy.optimize import nnls

from l12bench.linalg import Array, norm

# Off the support, correlations stay within this share of λ, so that rounding cannot add an entry.
_STRICT = 0.99
_INFEASIBLE = 1e-10  # the residual of a least-distance problem without a solution is 0


def wen_chen_pong(
    rng: np.random.Generator, i: int = 1, sigma: float = 0.01
) -> tuple[Array, Array, Array]:
    """A, b and x* of Wen, Chen and Pong's table, in its size i."""
    m, n, s = 720 * i, 2560 * i, 80 * i
    A, x = rng.standard_normal((n, m)).T, np.zeros(n)
    A /= np.linalg.norm(A, axis=0)
    x[rng.choice(n, s, replace=False)] = rng.standard_normal(s)
    return A, A @ x + sigma * rng.standard_normal(m), x


def planted_measurements(A: Array, x: Array, lmbd: float) -> Array | None:
    """The b nearest to Ax for which x is a stationary point of ℓ1-2, if there is one.

    Notes
    -----
    b = Ax + λw, where Aᵀw is sign(x) − x/‖x‖ on the support and within (−1, 1) elsewhere. The
    shortest such w solves a least-distance problem, which Lawson and Hanson reduce to NNLS.
    """
    on, off = A[:, x != 0].T, A[:, x == 0].T
    w, free = lstsq(on, (np.sign(x) - x / norm(x))[x != 0])[0], null_space(on)
    slopes, levels = off @ free, off @ w
    system = np.r_[np.c_[slopes, -_STRICT - levels], np.c_[-slopes, levels - _STRICT]].T
    target = np.eye(len(system))[-1]
    residual = system @ nnls(system, target)[0] - target
    if norm(residual) ** 2 < _INFEASIBLE:
        return None
    return A @ x + lmbd * (w - free @ residual[:-1] / residual[-1])
