"""The ratio of the ℓ1 and ℓ2 norms."""

import numpy as np

from l12bench.linalg import EPS, ROUNDING, Array, inner, norm
from l12bench.penalty.base import Penalty

_FIXED_POINT_STEPS = 200  # the rate is poor only near a double root, where the cost is flat


class L1OverL2(Penalty):
    """λ‖x‖₁/‖x‖₂, and 0 at x = 0. It has no θ, and no split, since it jumps at 0.

    Notes
    -----
    With τ = step·λ, the proximal map is r·u for a unit vector u and r = ⟨u, z⟩, and u minimises
    τ‖u‖₁ − ½⟨u, z⟩². So u keeps one entry, or else is soft(z, t) at unit length, with t·r(t) = τ.
    As r falls with t, the map t ↦ τ/r(t) rises to the first root after its start. We start it
    between each two neighbouring magnitudes of z that can hold a root, and take the best.

    References
    ----------
    Y. Rahimi, C. Wang, H. Dong and Y. Lou, "A scale-invariant approach for sparse signal
    recovery", SIAM J. Sci. Comput. 41(6), 2019.
    """

    name = "l1-over-l2"

    def value(self, x: Array, lmbd: float) -> float:
        return lmbd * (float(np.abs(x).sum()) / (norm(x) or 1.0))

    def prox(self, z: Array, step: float, lmbd: float) -> Array:
        sizes, x = np.abs(z), np.zeros_like(z, np.result_type(z, float))
        if (peak := float(sizes.max())) == 0:
            return x
        sizes, tau = sizes / peak, step * lmbd / peak / peak
        threshold, cost = _best_threshold(np.sort(sizes)[::-1], tau)
        if cost < min(tau - 0.5, 0.0):
            direction = np.maximum(sizes - threshold, 0.0)
            return np.sign(z) * direction * (peak * inner(direction, sizes) / norm(direction) ** 2)
        if tau < 0.5:
            x[sizes.argmax()] = z[sizes.argmax()]
        return x


def _best_threshold(sizes: Array, tau: float) -> tuple[float, float]:
    """t, and τ‖u‖₁ − ½r² there, for magnitudes that fall from 1."""
    counts, drops = np.arange(1.0, len(sizes) + 1), 1 - sizes  # ties at the top cancel exactly
    mean_drop = drops.cumsum() / counts
    spread = np.maximum((drops * drops).cumsum() / counts - mean_drop**2, 0.0)
    table = np.array([np.append(sizes[1:], 0.0), sizes, counts, 1 - mean_drop, spread])

    def norms(t: Array, counts: Array, mean: Array, spread: Array) -> tuple[Array, Array]:
        """r and ‖u‖₁, where the largest `counts` entries survive."""
        margin = np.maximum(mean - t, EPS)
        scale = np.sqrt(counts / (margin * margin + spread))
        return scale * (mean * margin + spread), scale * margin

    low, high, *kept = table
    can_hold = (low * norms(high, *kept)[0] <= tau) & (tau <= high * norms(low, *kept)[0])
    low, high, *kept = table[:, can_hold & (low < high)]
    if not len(t := low):
        return 0.0, np.inf
    for _ in range(_FIXED_POINT_STEPS):
        previous, t = t, np.clip(tau / norms(t, *kept)[0], low, high)
        if (t - previous <= ROUNDING * t).all():
            break
    r, l1_norm = norms(t, *kept)
    costs = np.where(t < 1, tau * l1_norm - r * r / 2, np.inf)
    return float(t[costs.argmin()]), float(costs.min())
