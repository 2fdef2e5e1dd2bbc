"""Priors that VAMP and EP learn: a spike at zero, and Gaussian slabs.

x has a column for each right-hand side, and a whole row is in the spike or in one slab.
Variances are those of one entry, E|x|², whether it is real or complex.
"""

import math
from typing import NamedTuple

import numpy as np

from l12bench.linalg import Array, is_complex

FIRST_SNR = 100.0  # 20 dB, from which both methods learn the noise
_SLAB_RATIO = 4.0  # between neighbouring variances: finer grids gain nothing measurable
_SLABS = 14  # so that they span four decades of magnitude
_LEAST_WEIGHT = 1e-10
_FAR_TAIL = -30.0  # below it the truncated normal's moments cancel to nothing


class Moments(NamedTuple):
    """The posterior of each row of x."""

    mean: Array
    variance: Array
    inclusion: Array  # the probability that it is not zero


class Belief(NamedTuple):
    """One round of VAMP or EP."""

    mean: Array
    variance: Array
    inclusion: Array
    noise: float  # its variance
    held_out: float  # the mean square error in predicting a row of b that is left out
    freedom: float = 0.0  # the degrees of freedom of the mean: Σ ∂x_j/∂r_j


class Prior(NamedTuple):
    """`weights` are the slabs'; the spike has the rest."""

    weights: Array
    variances: Array
    positive: bool = False
    is_dense: bool = False  # whether the spike is known to be empty

    @classmethod
    def sparse(cls, m: int, n: int, energy: float, positive: bool = False) -> "Prior":
        """Bernoulli–Gaussian, with m/2 nonzeros that share a column's `energy` ‖x‖²."""
        rate = min(m / (2 * n), 0.5)
        return cls(np.array([rate]), np.array([energy / (rate * n)]), positive)

    @classmethod
    def compressible(cls, m: int, n: int, energy: float, positive: bool = False) -> "Prior":
        """Slabs of fixed variances, from `energy` down, with more weight on the narrower."""
        variances = energy * _SLAB_RATIO ** -np.arange(_SLABS, dtype=float)
        weights = np.minimum(energy / variances, n / 4) / _SLABS
        return cls(weights / max(n, 2 * weights.sum()), variances, positive)

    @property
    def power(self) -> float:
        return float(self.weights @ self.variances)

    def denoise(self, seen: Array, blur: Array | float) -> tuple[Moments, "Prior"]:
        """The posterior of x given `seen` = x + noise of variance `blur`, and the EM update."""
        width, slabs = seen.shape[1], self.variances[:, None]
        half_freedom = 1.0 if is_complex(seen) else 0.5
        shrink = slabs / (slabs + blur)
        square = np.vecdot(seen, seen).real if width > 1 else np.abs(seen[:, 0]) ** 2
        odds = (half_freedom * shrink / blur) * square
        prior_odds = self.weights[:, None] / max(1 - self.weights.sum(), _LEAST_WEIGHT)
        odds += np.log(prior_odds) - half_freedom * width * np.log1p(slabs / blur)
        spread = shrink * blur
        if self.positive:
            means, spread, log_mass = _above_zero(shrink[..., None] * seen, spread[..., None])
            odds += log_mass
            second = np.vecdot(means, means) / width + spread
        else:
            second = shrink * shrink * (square / width) + spread
        peak = np.maximum(odds.max(axis=0), 0)
        shares = np.exp(odds - peak)
        spike = np.exp(-peak)
        total = shares.sum(axis=0) + spike
        shares /= total
        # The variance as a sum of squares: second moment less squared mean cancels at high SNR.
        if self.positive:
            mean = (shares[..., None] * means).sum(axis=0)
            between = (shares * np.vecdot(means - mean, means - mean)).sum(axis=0)
            between += spike / total * np.vecdot(mean, mean)
        else:
            gain = (shares * shrink).sum(axis=0)
            mean = gain[:, None] * seen
            between = (
                (shares * (shrink - gain) ** 2).sum(axis=0) + spike / total * gain**2
            ) * square
        variance = (shares * spread).sum(axis=0) + between / width
        counts = np.maximum(shares.sum(axis=1), _LEAST_WEIGHT)
        learned = self.variances
        if len(counts) == 1 and counts[0] > _LEAST_WEIGHT:
            learned = np.vecdot(shares, second) / counts
        weights = self.weights if self.is_dense else counts / (len(seen) + 0.5)
        following = self._replace(weights=weights, variances=learned)
        return Moments(mean, variance, 1 - spike / total), following


def _above_zero(centre: Array, variance: Array) -> tuple[Array, Array, Array]:
    """Mean, variance and log of twice the mass of normal laws cut at zero."""
    from scipy.special import erfcx, log_ndtr

    deviation = np.sqrt(variance)
    z = centre / deviation
    near = np.clip(z, _FAR_TAIL, -_FAR_TAIL)
    hazard = math.sqrt(2 / math.pi) / erfcx(-near / math.sqrt(2))
    further = _FAR_TAIL / np.minimum(z, _FAR_TAIL)  # the tail is exponential, of scale 1/|z|
    mean = deviation * (np.maximum(z, _FAR_TAIL) + hazard) * further
    spread = variance * (1 - hazard * (near + hazard)) * further**2
    return mean, spread.mean(axis=-1), (log_ndtr(z) + math.log(2)).sum(axis=-1)
