"""A spike at zero and a few normal slabs with means, learned for many signals at once.

Arrays have a column for each signal, and each signal has a prior of its own. They are in single
precision, since passes over them cost as much as the products with A do.
"""

from typing import NamedTuple

import numpy as np

from l12bench.linalg import Array, column_dots, is_complex, squared

_NEGLIGIBLE = -60.0  # log odds, below which exp gives slow subnormals
_MEAN_SHRINKAGE = 3.0  # the squared t-statistic under which a slab's mean is taken to be 0
_LEAST_COUNT = 0.3  # of entries in a slab, so that an empty one can fill again
_LEAST_SLAB = 2.0  # a slab's mean square over the blur: a smaller one would pass for the spike
_RICHER_GAIN, _RICHER_STEPS = 3.5, 5  # log-likelihood that more slabs must bring, in EM steps
# The z-scores of the slab's kurtosis beyond which more slabs are tried. Its law is skewed.
_FLAT, _HEAVY = -1.0, 1.0
# Where EM starts for heavy tails, over the one slab's variance and weight: about a power law.
_WIDTHS, _WIDTH_WEIGHTS = np.array([[8, 1.2, 0.2, 0.02], [0.05, 0.3, 0.8, 3]])[..., None]


class Shares(NamedTuple):
    """Each entry's chance of being in each slab and in the spike, given what is seen of it."""

    slabs: list[Array]
    spike: Array
    squares: Array  # of what is seen


class Mixture(NamedTuple):
    """Each field has a row for each slab. The spike has the weight that they leave."""

    weights: Array
    means: Array
    variances: Array

    def of(self, signals: Array) -> "Mixture":
        """The priors of some of the signals."""
        return Mixture(*(field[:, signals] for field in self))

    def _log_odds(self, seen: Array, squares: Array, blur: Array) -> list[Array]:
        half, odds = 1.0 if is_complex(seen) else 0.5, []
        for weight, mean, variance in zip(*self, strict=True):
            level, total = np.log(weight / (1 - self.weights.sum(axis=0))), variance + blur
            level -= half * (np.log(total / blur) + squared(mean) / total)
            odds.append(squares * (half / blur - half / total).astype(squares.dtype))
            odds[-1] += level.astype(squares.dtype)
            if mean.any():
                odds[-1] += (seen * (2 * half * mean.conj() / total).astype(seen.dtype)).real
        return odds

    def shares(self, seen: Array, blur: Array) -> Shares:
        """For `seen` = x + noise of variance `blur`."""
        odds = self._log_odds(seen, squares := squared(seen), blur)
        if len(odds) == 1:  # half the passes
            slab = np.exp(np.clip(odds[0], _NEGLIGIBLE, -_NEGLIGIBLE, out=odds[0]), out=odds[0])
            spike = np.reciprocal(slab + 1)
            return Shares([np.multiply(slab, spike, out=slab)], spike, squares)
        *slabs, spike = _chances(odds)[0]
        return Shares(slabs, spike, squares)

    def log_likelihood(self, seen: Array, blur: Array) -> Array:
        """Of each column of `seen`, over that of the spike alone."""
        chances, peak = _chances(self._log_odds(seen, squared(seen), blur))
        total = (peak - np.log(np.max(chances, axis=0))).sum(axis=0, dtype=float)
        return total + len(seen) * np.log(1 - self.weights.sum(axis=0))

    def moments(self, seen: Array, blur: Array, shares: Shares) -> tuple[Array, Array]:
        """The posterior mean and variance of x."""
        gains, centres = self.variances / (self.variances + blur), []
        for gain, mean in zip(gains, self.means, strict=True):
            centres.append(seen * gain.astype(shares.spike.dtype))
            if mean.any():
                centres[-1] += ((1 - gain) * mean).astype(seen.dtype)
        # A mean that is learned from a few entries shares their noise.
        own = (1 - gains) * (self.means != 0) / np.maximum(self.weights * len(seen), 1)
        spreads, x = ((gains + own) * blur).astype(shares.spike.dtype), shares.slabs[0] * centres[0]
        # As sums of squares: the second moment less the squared mean cancels at a high SNR.
        if len(centres) == 1:
            variance = squared(centres[0]) * shares.spike
            variance += spreads[0]
            return x, np.multiply(variance, shares.slabs[0], out=variance)
        for share, centre in zip(shares.slabs[1:], centres[1:], strict=True):
            x += share * centre
        variance = shares.spike * squared(x)
        for share, centre, spread in zip(shares.slabs, centres, spreads, strict=True):
            variance += share * (squared(centre - x) + spread)
        return x, variance

    def learned(self, seen: Array, blur: Array, shares: Shares) -> "Mixture":
        """One step of EM. Only the choice of slab is hidden, which is quicker than hiding x too."""
        counts = np.array([share.sum(axis=0) for share in shares.slabs], float) + 1e-9
        firsts = np.array([column_dots(share, seen) for share in shares.slabs]) / counts
        seconds = np.array([column_dots(share, shares.squares) for share in shares.slabs]) / counts
        spreads = np.maximum(seconds - squared(firsts), blur)
        kept = np.maximum(1 - _MEAN_SHRINKAGE * spreads / (counts * squared(firsts) + 1e-300), 0)
        # A variance under its own standard error would trust the mean too much.
        least = np.maximum(blur / np.sqrt(counts + 1), _LEAST_SLAB * blur - squared(kept * firsts))
        variances = np.maximum(spreads + squared((1 - kept) * firsts) - blur, least)
        weights = np.maximum(counts, _LEAST_COUNT) / (len(seen) + len(counts))
        return Mixture(weights, kept * firsts, variances)

    def enriched(self, seen: Array, blur: Array) -> list[tuple[Array, "Mixture"]]:
        """The signals that one slab does not describe, with priors that do.

        Heavy tails, as a compressible signal has, get four slabs of different widths. Nonzeros
        of about one size get two slabs, on either side of the old one's mean.
        """
        share, half = self.shares(seen, blur).slabs[0], 1.0 if is_complex(seen) else 0.5
        # The second Laguerre polynomial of the squared z-score: the score for a change in tails.
        sizes = squared(seen - self.means[0].astype(seen.dtype))
        sizes *= (half / (self.variances[0] + blur)).astype(sizes.dtype)
        score = column_dots(share, sizes * (sizes - 2 * (half + 1)) + half * (half + 1))
        kurtosis = score / np.sqrt(2 * half * (half + 1) * (share.sum(axis=0) + 1))
        found = []
        for signals, split in ((kurtosis > _HEAVY, _by_width), (kurtosis < _FLAT, _by_sign)):
            if (signals := np.flatnonzero(signals)).size:
                part, blurs, plain = seen[:, signals], blur[signals], self.of(signals)
                richer = split(plain)
                for _ in range(_RICHER_STEPS):
                    richer = richer.learned(part, blurs, richer.shares(part, blurs))
                gain = richer.log_likelihood(part, blurs) - plain.log_likelihood(part, blurs)
                if (better := np.flatnonzero(gain > _RICHER_GAIN)).size:
                    found.append((signals[better], richer.of(better)))
        return found


def _chances(odds: list[Array]) -> tuple[list[Array], Array]:
    """Of each slab and then of the spike, and the highest log odds among them."""
    peak = np.maximum(odds[0], 0)
    for one in odds[1:]:
        np.maximum(peak, one, out=peak)
    terms = [np.exp(np.maximum(one - peak, _NEGLIGIBLE)) for one in (*odds, 0)]
    scale = np.reciprocal(sum(terms[1:], terms[0]))
    return [np.multiply(term, scale, out=term) for term in terms], peak


def _by_width(prior: Mixture) -> Mixture:
    weights, power = prior.weights * _WIDTH_WEIGHTS, prior.variances + squared(prior.means)
    weights /= np.maximum(weights.sum(axis=0) / 0.9, 1)
    return Mixture(weights, prior.means * np.zeros_like(_WIDTHS), power * _WIDTHS)


def _by_sign(prior: Mixture) -> Mixture:
    means = prior.means + np.sqrt(prior.variances) * [[0.9], [-0.9]]
    return Mixture(prior.weights * [[0.5], [0.5]], means, prior.variances * [[0.2], [0.2]])
