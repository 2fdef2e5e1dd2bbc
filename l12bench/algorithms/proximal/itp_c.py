"""ITP-C: iterative thresholding pursuit with continuation."""

from collections.abc import Iterator
from dataclasses import dataclass

from l12bench.algorithms.proximal.itac import ITAC
from l12bench.iteration import Iterate, Problem
from l12bench.least_squares import RestrictedLeastSquares


@dataclass(frozen=True)
class ITPC(ITAC):
    """Thresholding, then least squares on the support, kept only if it lowers F_k.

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
    With F_k(x) = ½‖Ax − b‖² + λ_k(‖x‖₁ − ‖x‖₂), from x⁰ = 0:

    1. λ_k = max(λ₀γᵏ, λ).
    2. z = xᵏ − vAᴴ(Axᵏ − b), and h = prox(z, vλ_k) for the ℓ1-2 penalty.
    3. T = supp(h).
    4. If |T| < m, x_p is A_T⁺b on T and 0 elsewhere. Otherwise x_p = h.
    5. x^{k+1} = x_p if F_k(x_p) < F_k(h), and h otherwise.
    6. Stop if the stopping rule holds.

    The rule is suspended until λ_k has reached λ, which Algorithm 1 does not state: without
    that, a run ends whenever two pursuits in a row find the same support. Another penalty takes
    the place of ℓ1-2 in F_k and in step 2.

    References
    ----------
    J. Wu, Z. Dong and J.-F. Yin, "Iterative thresholding pursuit with continuation for
    ℓ1-2-regularized sparse recovery", arXiv:2606.05657, Algorithm 1.
    """

    gamma: float = 0.97

    name = "ITP-C"

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, target, _ = problem
        penalty = self.penalty_of(problem)
        v, least_squares = A.step_size(self.step), RestrictedLeastSquares(A, b)
        x, correlation = A.zeros(), A.adjoint(b)
        n_pursuits = n_accepted = 0
        for lmbd, following in self.schedule(correlation, target):  # 1
            h = penalty.prox(x + v * correlation, v, lmbd)  # 2
            support = h.nonzero()[0]  # 3
            x, residual = h, b - A.dot(h)
            if len(support) < A.shape[0]:  # 4
                pursuit = least_squares.fit(support, guess=h)
                n_pursuits += 1
                F_pursuit = penalty.objective(pursuit.residual, pursuit.x, lmbd)
                if F_pursuit < penalty.objective(residual, h, lmbd):  # 5
                    x, residual = pursuit
                    n_accepted += 1
            counts = {"n_pursuits": n_pursuits, "n_accepted": n_accepted}
            yield Iterate(x, following, at_target=lmbd == target, counts=counts)  # 6
            correlation = A.adjoint(residual)
