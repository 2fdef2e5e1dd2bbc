"""ITP-C without its descent check: the paper's ablation."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from l12bench.algorithms.proximal.itac import ITAC
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.penalty import Penalty


@dataclass(frozen=True)
class ITPCNoCheck(ITAC):
    """ITP-C that accepts every pursuit candidate.

    Parameters
    ----------
    gamma : float
        γ, by which λ_k falls at each step, in (0, 1).
    lmbd0 : float
        λ₀ over ‖Aᴴb‖∞.
    step : float
        v·‖A‖², in (0, 1).
    penalty, theta : optional
        The penalty and its θ, if not the objective's. See docs/models.md.

    Notes
    -----
    From x⁰ = 0::

        h       = prox(xᵏ − vAᴴ(Axᵏ − b), vλ_k),  T = supp(h)
        x^{k+1} = A_T⁺b on T if |T| < m, and h otherwise

    References
    ----------
    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, section 5.1.
    """

    gamma: float = 0.8

    name = "ITP-C-no-check"

    def minimises(self, model: Penalty) -> bool:
        return False  # it ends on a least-squares fit, whatever that does to F_tar

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, target, _ = problem
        penalty = self.penalty_of(problem)
        v, least_squares = A.step_size(self.step), RestrictedLeastSquares(A, b)
        x, correlation, n_pursuits = A.zeros(), A.adjoint(b), 0
        for lmbd, following in self.schedule(correlation, target):
            h = penalty.prox(x + v * correlation, v, lmbd)
            if np.count_nonzero(h) < A.shape[0]:
                x, residual = least_squares.fit(h.nonzero()[0], guess=h)
                n_pursuits += 1
            else:
                x, residual = h, b - A.dot(h)
            counts = {"n_pursuits": n_pursuits, "n_accepted": n_pursuits}
            yield Iterate(x, following, at_target=lmbd == target, counts=counts)
            correlation = A.adjoint(residual)
