"""SBL: sparse Bayesian learning."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import get_blas_funcs, get_lapack_funcs
from scipy.sparse.linalg import LinearOperator

from l12bench.algorithms.noise_level import TakesNoise, best_refit
from l12bench.algorithms.sparsity import inverse_norms
from l12bench.common.checks import InputError, require_dense_fits, require_integer, require_number
from l12bench.iteration import Iterate, Problem, small_step
from l12bench.linalg import EPS, Array, cholesky, cholesky_solve, norm, rmatvec, upper_gram
from l12bench.operators import DenseSensing

# σ over the RMS of b. The floor keeps I + BᴴB within reach of a Cholesky factorisation.
_FIRST_NOISE, _LEAST_NOISE = 1e-3, 1e-6
_EM_TOL = 1e-3  # a relative step at which EM has made its choice of columns
_LEAST_FREEDOM = 1e-9  # m − Σw is positive, but for rounding
_COPIES = 3  # of A: the columns in play, those scaled by their priors, and a factor


def _posterior(B: Array, y: Array) -> tuple[Array, Array] | None:
    """For y = Bu + ε with u and ε standard normal: u's mean, and 1 − its variances."""
    is_wide = B.shape[1] > B.shape[0]
    gram = upper_gram(B, of_rows=is_wide)
    gram[np.diag_indices_from(gram)] += 1
    factor = cholesky(gram)
    if factor is None:
        return None
    inverse, _ = get_lapack_funcs("trtri", (factor,))(factor)
    if not is_wide:
        return cholesky_solve(factor, rmatvec(B, y)), 1 - np.vecdot(inverse, inverse).real
    mean = rmatvec(B, cholesky_solve(factor, y))
    whitened = get_blas_funcs("trmm", (B,))(1.0, inverse, B, trans_a=2, overwrite_b=True)
    return mean, np.vecdot(whitened.T, whitened.T).real


@dataclass(frozen=True)
class SBL(TakesNoise):
    """Sparse Bayesian learning: a Gaussian prior for each coefficient, fitted to the evidence.

    Parameters
    ----------
    noise : float or None
        The noise's σ, in b's units. None estimates it.
    slack : float
        The model's σ over `noise`. Above 1, fewer columns fit the noise.
    em_steps : int
        The most EM updates, before MacKay's take over.
    prune : float
        A column is dropped once its w is below this share of the largest.

    Notes
    -----
    With x_j ~ N(0, γ_j)::

        Σ   = (AᴴA/σ² + diag(1/γ))⁻¹,    x = ΣAᴴb/σ²,    w_j = 1 − Σ_jj/γ_j
        γ_j ← |x_j|² + Σ_jj    (EM),     or    γ_j ← |x_j|² / w_j    (MacKay)

    The two updates share their fixed points. EM finds better ones, and MacKay's is far
    quicker to settle, so EM runs until x hardly moves.

    Without `noise`, the EM phase also learns σ² ← ‖b − Ax‖² / (m − Σ w_j). That falls far too
    low if m < n, so σ is then fixed at what a refit of x's largest terms leaves.
    λ plays no part.

    References
    ----------
    M. Tipping, "Sparse Bayesian learning and the relevance vector machine", JMLR 1, 2001.

    D. Wipf and B. Rao, "Sparse Bayesian learning for basis selection", IEEE Trans. Signal
    Process. 52(8), 2004.
    """

    slack: float = 2.0
    em_steps: int = 100
    prune: float = 1e-4

    tuning = ("slack", (0.3, 1.0, 1.5, 3.0))

    def check(self, A: Any) -> None:
        super().check(A)
        require_integer("em_steps", self.em_steps)
        require_number("prune", self.prune, 0, 1)
        if isinstance(A, LinearOperator):
            raise InputError("SBL needs the entries of A, which is matrix-free")
        way_out = f"That is for SBL's {_COPIES} dense copies of A: choose another solver"
        require_dense_fits(A.shape, itemsize=_COPIES * A.dtype.itemsize, way_out=way_out)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        if sparse.issparse(A.matrix):
            A = DenseSensing(A.matrix.toarray(order="F"))
        m, scales = len(b), inverse_norms(A)
        level, active = norm(b) / math.sqrt(m), scales.nonzero()[0]
        if not active.size:
            return
        spreads = scales[active] * norm(b) / math.sqrt(len(active))  # √γ, sharing b's energy
        sigma = (
            _FIRST_NOISE * level if self.noise is None else self.slack * self.given_noise(problem)
        )
        floor, x, em_steps = _LEAST_NOISE * level, A.zeros(), self.em_steps
        while active.size:
            sigma = max(sigma, floor)
            posterior = _posterior(A.columns(active).matrix * (spreads / sigma), b / sigma)
            if posterior is None:
                floor = 10 * sigma
                continue
            mean, determined = spreads * posterior[0], posterior[1]
            previous, x = x, A.embed(active, mean)
            yield Iterate(x, at_target=not em_steps)
            was_em, em_steps = em_steps > 0, max(em_steps - 1, 0)
            if was_em and small_step(x, previous, _EM_TOL):
                em_steps = 0
            if self.noise is None and em_steps:
                freedom = max(m - determined.sum(), _LEAST_FREEDOM)
                sigma = norm(b - A.dot(x)) / math.sqrt(freedom)
            elif self.noise is None and was_em:
                sigma = self.slack * best_refit(A, b, x).noise
            kept = determined > max(self.prune * determined.max(), EPS)
            active, sizes, determined = active[kept], np.abs(mean[kept]), determined[kept]
            if em_steps:
                spreads = np.hypot(sizes, spreads[kept] * np.sqrt(np.maximum(1 - determined, 0)))
            else:
                spreads = sizes / np.sqrt(determined)
        yield Iterate(A.zeros(), final=True)
