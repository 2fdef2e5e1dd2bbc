"""AMP: approximate message passing."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.sparsity import inverse_norms
from l12bench.common.checks import InputError, require_choice, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import is_complex, norm

_DIVERGED = 100.0  # ‖z‖ / ‖b‖. State evolution keeps it under 1
# With noise and a finite n, an entry near τ can go in and out for ever. That counts as settled
# once z has moved by under this share of itself, but by no less than before, for so many steps.
_JITTER, _JITTER_STEPS = 0.1, 10
# As m nears n the minimax threshold falls to 0, and would pass all the noise.
_LARGEST_DELTA = 0.5
# The garrote shrinks less than the soft threshold, so it needs a higher one.
_GARROTE_FACTOR = 2.0


# η(r) = r·max(1 − (τ/|r|)ᵖ, 0), with this p.
POWERS = {"soft": 1, "garrote": 2}


def minimax_threshold(delta: float, circular: bool = False) -> float:
    """The α at which soft thresholding recovers the most nonzeros from m = δn measurements."""
    low, high = 0.0, 8.0
    while high - low > 1e-3:
        alpha = (low + high) / 2
        # The risk of thresholding pure noise, and how fast it falls with α.
        if circular:
            fall = math.sqrt(math.pi) * math.erfc(alpha)
            risk = math.exp(-(alpha**2)) - alpha * fall
        else:
            tails = math.erfc(alpha / math.sqrt(2))
            fall = 2 * (math.sqrt(2 / math.pi) * math.exp(-(alpha**2) / 2) - alpha * tails)
            risk = tails - alpha * fall / 2
        share = fall / (2 * alpha + fall)  # of nonzeros, for which this α is the best
        needed = share * (1 + alpha**2) + (1 - share) * risk
        low, high = (alpha, high) if needed > delta else (low, alpha)
    return (low + high) / 2


@dataclass(frozen=True)
class AMP(Iterative):
    """Approximate message passing, with a threshold that follows the residual.

    Parameters
    ----------
    threshold : str
        η: 'soft', r·max(1 − τ/|r|, 0), or 'garrote', r·max(1 − τ²/|r|², 0).
    alpha : float or None
        τ over the estimated noise in r. None takes the minimax value for m/n if η is soft,
        and twice that for the garrote.

    Notes
    -----
    With the columns scaled to unit norm, from z⁰ = b::

        rᵏ      = xᵏ + Aᴴzᵏ
        x^{k+1} = η(rᵏ; α‖zᵏ‖/√m)
        z^{k+1} = b − Ax^{k+1} + zᵏ · Σ η′(rᵏ) / m

    The theory needs independent entries of mean zero, and on other matrices z may diverge.
    The iterate with the least ‖z‖ is then returned, as not converged. λ plays no part.

    References
    ----------
    D. Donoho, A. Maleki and A. Montanari, "Message-passing algorithms for compressed
    sensing", PNAS 106(45), 2009.

    A. Maleki, L. Anitori, Z. Yang and R. Baraniuk, "Asymptotic analysis of complex LASSO via
    complex approximate message passing (CAMP)", IEEE Trans. Inf. Theory 59(7), 2013.
    """

    threshold: str = "soft"
    alpha: float | None = None

    tuning = ("alpha", (1.2, 1.5, 2.0, 2.5))

    def check(self, A: Any) -> None:
        require_choice("threshold", self.threshold, tuple(POWERS))
        if self.alpha is not None:
            require_number("alpha", self.alpha)
        if A.shape[0] <= (alpha := self._alpha(A.shape, circular=False)) ** 2:
            raise InputError(
                f"AMP needs over α² = {alpha**2:.3g} rows for any entry to pass its threshold, "
                f"and A has {A.shape[0]}"
            )

    def _alpha(self, shape: tuple[int, int], circular: bool) -> float:
        if self.alpha is not None:
            return self.alpha
        minimax = minimax_threshold(min(shape[0] / shape[1], _LARGEST_DELTA), circular)
        return minimax * (_GARROTE_FACTOR if self.threshold == "garrote" else 1)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        m, power, complex_data = len(b), POWERS[self.threshold], is_complex(b)
        # A real A may come with a complex b. Then the noise in r need not be circular.
        circular = complex_data and bool(A.adjoint(np.arange(1, m + 1, dtype=complex)).imag.any())
        alpha = self._alpha(A.shape, circular)
        scales, z, length = inverse_norms(A), b, norm(b)
        best, least, limit = A.zeros(), length, _DIVERGED * length
        support, values = np.empty(0, int), np.empty(0, A.dtype)
        least_move, idle = math.inf, 0
        while length < limit and idle < _JITTER_STEPS:
            r = scales * A.adjoint(z)
            r[support] += values
            sizes, tau = np.abs(r), alpha * length / math.sqrt(m)
            support = (sizes > tau).nonzero()[0]
            cuts = (tau / sizes[support]) ** power
            values = r[support] * (1 - cuts)
            x = A.embed(support, values * scales[support])
            yield Iterate(x)
            # Σ ∂η/∂r and Σ ∂η/∂r̄. The second averages out if A is complex.
            cut = cuts.sum()
            along, across = len(support) + (power / 2 - 1) * cut, power / 2 * cut
            if complex_data and not circular:
                across = power / 2 * np.sum(cuts * np.sign(values) ** 2)
                onsager = along / m * z + across / m * z.conj()
            else:
                onsager = (along if circular else along + across) / m * z
            previous, z = z, b - A.dot(x) + onsager
            length, move = norm(z), norm(z - previous)
            idle = idle + 1 if 0.99 * least_move <= move < _JITTER * length else 0
            least_move = min(move, least_move)
            if length < least:
                best, least = x, length
        if idle < _JITTER_STEPS:
            yield Iterate(best, gave_up=True)
