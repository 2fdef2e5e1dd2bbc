"""The Bayesian evidence for a support, in Laplace's approximation. All figures are natural logs.

It is the likelihood, less the digits that each fitted value takes and the cost of naming its
place. `weight` is the log-likelihood of a squared z-score of 1: a half for one real b.
"""

import math
from collections.abc import Iterable

import numpy as np

from l12bench.linalg import Array

ODDS_AGAINST = 3.0  # about 20 to 1: against an offset, any outlier at all, or a dense x


def log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def slab_of(squares: Array, noise: float) -> float:
    """The variance of a typical nonzero: by a median, which one huge term does not move."""
    if not len(squares):
        return noise
    return max(2 * float(np.sort(squares)[(len(squares) - 1) // 2]), noise)


def noise_ceiling(n: int, weight: float) -> float:
    """The log-likelihood that noise is unlikely to give any of n columns (Laurent and Massart)."""
    extra, log_n = weight - 0.5, math.log(n + 1)
    return log_n + extra + math.sqrt(2 * extra * log_n)


def log_likelihood(groups: Iterable[Array], noise: float, spare: int, weight: float) -> float:
    """With the values integrated out. Each group of squared values has a slab of its own.

    The slab has a Cauchy tail. If large values cost no more than their digits, a support could
    gain by taking in so much noise that its median value became small. The tail's cost is capped,
    since one value may be on a scale of its own, as an offset's is.
    """
    total = -weight * spare * math.log(noise)
    for group in groups:
        slab = noise + slab_of(group, 0.0)
        excess = np.log(np.maximum(group / slab, 1))
        total -= weight * (len(group) * math.log(slab) + excess.sum())
        total -= np.minimum(excess / 2, ODDS_AGAINST).sum()
    return float(total)
