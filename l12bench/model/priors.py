"""Priors that VAMP and EP learn: a spike at zero, and Gaussian slabs.

x has a column for each right-hand side, and a whole row is in the spike or in one slab.
Variances are those of one entry, E|x|², whether it is real or complex.
"""

from typing import NamedTuple

import numpy as np

from l12bench.linalg import Array, is_complex
from l12bench.model.bounds import NONNEGATIVE, Bounds
from l12bench.model.patterns import Pattern
from l12bench.model.truncated import truncated_normal

FIRST_SNR = 100.0  # 20 dB, from which both methods learn the noise
_SLAB_RATIO = 4.0  # between neighbouring variances: finer grids gain nothing measurable
_SLABS = 14  # so that they span four decades of magnitude
_LEAST_WEIGHT = 1e-10
_CERTAIN = 700.0  # log-odds: more would only drown the differences between slabs in rounding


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
    """`weights` are the slabs', then those of any bounds that x may sit on; zero has the rest."""

    weights: Array
    variances: Array
    positive: bool = False
    bounds: Bounds | None = None  # at which the slabs are cut
    pattern: Pattern | None = None  # of the nonzeros, if they are not independent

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

    def within(self, bounds: Bounds | None) -> "Prior":
        """Cut at these bounds. Half of its nonzeros start out on them."""
        stops = 0 if bounds is None else len(bounds.stops)
        if not stops:
            return self._replace(bounds=bounds)
        weights = np.append(self.weights, np.full(stops, self.weights.sum() / stops)) / 2
        return self._replace(weights=weights, bounds=bounds)

    @property
    def _stops(self) -> list[Array]:
        return self.bounds.stops if self.bounds and len(self.weights) > len(self.variances) else []

    @property
    def power(self) -> float:
        slabs = self.weights[: len(self.variances)]
        # A far bound must not swell it before anything is seen to sit there.
        stops = [min(np.mean(stop**2), 4 * self.variances[0]) for stop in self._stops]
        return float(slabs @ self.variances + self.weights[len(slabs) :] @ stops)

    def denoise(self, seen: Array, blur: Array | float) -> tuple[Moments, "Prior"]:
        """The posterior of x given `seen` = x + noise of variance `blur`, and the EM update."""
        width, slabs = seen.shape[1], self.variances[:, None]
        half_freedom = 1.0 if is_complex(seen) else 0.5
        shrink = slabs / (slabs + blur)
        square = np.vecdot(seen, seen).real if width > 1 else np.abs(seen[:, 0]) ** 2
        odds = (half_freedom * shrink / blur) * square
        odds -= half_freedom * width * np.log1p(slabs / blur)
        spread = shrink * blur
        if bounds := self.bounds or (NONNEGATIVE if self.positive else None):
            means, spread, log_mass = _cut(shrink[..., None] * seen, spread, slabs, bounds)
            odds += log_mass
            second = np.vecdot(means, means) / width + spread
            for stop in self._stops:
                at_stop = np.where(stop != 0, stop * (seen - stop / 2), -np.inf)[:, 0] / blur
                odds, spread = np.vstack((odds, at_stop)), np.vstack((spread, 0 * spread[0]))
                means = np.concatenate((means, stop[None]))
        else:
            second = shrink * shrink * (square / width) + spread
        shares, spike, pattern = self._shares(odds)
        # The variance as a sum of squares: second moment less squared mean cancels at high SNR.
        if bounds:
            mean = (shares[..., None] * means).sum(axis=0)
            between = (shares * np.vecdot(means - mean, means - mean)).sum(axis=0)
            between += spike * np.vecdot(mean, mean)
        else:
            gain = (shares * shrink).sum(axis=0)
            mean = gain[:, None] * seen
            between = ((shares * (shrink - gain) ** 2).sum(axis=0) + spike * gain**2) * square
        variance = (shares * spread).sum(axis=0) + between / width
        counts = np.maximum(shares.sum(axis=1), _LEAST_WEIGHT)
        learned = self.variances
        if len(learned) == 1 and counts[0] > _LEAST_WEIGHT:
            learned = np.vecdot(shares[:1], second) / counts[:1]
        weights = counts / (len(seen) + 0.5)
        following = self._replace(weights=weights, variances=learned, pattern=pattern)
        return Moments(mean, variance, 1 - spike), following

    def _shares(self, ratios: Array) -> tuple[Array, Array, Pattern | None]:
        """The chance of each part and of zero, from each part's log-likelihood over zero's."""
        rate, pattern = self.weights.sum(), self.pattern
        odds = ratios + np.log(self.weights[:, None] / max(1 - rate, _LEAST_WEIGHT))
        if pattern is not None:
            odds -= (peak := odds.max(axis=0))
            odds -= (rest := np.log(np.exp(odds).sum(axis=0)))
            nonzero = peak + rest - np.log(rate / max(1 - rate, _LEAST_WEIGHT))
            posterior, pattern = pattern.posterior_odds(nonzero)
            odds += np.minimum(posterior, _CERTAIN)
        peak = np.maximum(odds.max(axis=0), 0)
        shares, spike = np.exp(odds - peak), np.exp(-peak)
        total = shares.sum(axis=0) + spike
        return shares / total, spike / total, pattern


def _cut(
    centre: Array, variance: Array, slabs: Array, bounds: Bounds
) -> tuple[Array, Array, Array]:
    """Each slab's posterior mean and variance within the bounds, and the log of what they add."""
    mean, spread, log_mass = truncated_normal(centre, variance[..., None], *bounds)
    log_mass = log_mass - truncated_normal(0.0, slabs[..., None], *bounds)[2]
    if np.ndim(bounds.low):  # an entry that they hold at zero has nothing to gain
        held = -(centre**2) / (2 * variance[..., None])
        log_mass = np.where(bounds.low < bounds.high, log_mass, held)
    return mean, spread.mean(axis=-1), log_mass.sum(axis=-1)
