"""Two ways to a support: a greedy search, and a climb on the evidence."""

import math
from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.auto.dictionary import Dictionary, Fit, mean_squares
from l12bench.algorithms.auto.neighbours import Neighbours
from l12bench.linalg import Array

# ITP-Adaptive's thresholds, in standard deviations, and its growth a round, over m.
ADMIT, PRUNE, LEAST_GROWTH, MOST_GROWTH = 3.1, 1.7, 1 / 24, 1 / 8
FULLEST, MOST_ROUNDS = 0.5, 30  # beyond these, message passing is the quicker way
_SEARCH_PRECISION = 1e-3
# A sparse column that shares one row with a true one stands far above the noise too. So a round
# admits only those near the strongest, and more rounds are allowed.
_SPARSE_SHARE, _SPARSE_PATIENCE = 0.4, 5
_CLIMB_WORK, _FEWEST_STEPS, _MOST_STEPS = 4e9, 8, 200  # a step costs m·n·|support|
_BOLD_STEPS = 3
# Compressible and very noisy signals have a third or more of their terms near the noise.
# A wrong fit of many columns has few there too, so a full support must have fewer still.
_MOST_MARGINAL, _FULLEST_CLEAR = 0.15, 0.6
# With more of b's power in the noise (under 27 dB), a posterior mean beats least squares.
QUIET = 2e-3


def noise_ceiling(n: int, weight: float = 0.5) -> float:
    """The log-likelihood that pure noise is unlikely to give any of n columns.

    It is Laurent and Massart's bound on χ², and log n for one real right-hand side.
    """
    extra = weight - 0.5
    return math.log(n + 1) + extra + math.sqrt(2 * extra * math.log(n + 1))


def stands_clear(strength: Array, m: int, ceiling: float) -> bool:
    """Whether few enough columns are far enough above the noise to be the whole signal."""
    marginal = np.count_nonzero(strength < 4 * ceiling)  # twice the ceiling, in amplitude
    room = min(2 * (1 - len(strength) / (_FULLEST_CLEAR * m)), 1)
    return bool(marginal <= _MOST_MARGINAL * room * len(strength))


def is_clear(fit: Fit) -> bool:
    """Whether a fit is exact with rows to spare, or stands clear of the noise."""
    of = fit.of
    if fit.is_exact:
        return fit.spare > 0
    ceiling = noise_ceiling(of.n, of.weight)
    return fit.count > 0 and stands_clear(fit.strength[: fit.count], of.m, ceiling)


def search(of: Dictionary, faults: bool = False) -> Fit | None:
    """Admit, refit and prune until the residual looks like noise. None if it never does."""
    fit, ceiling = of.fit(of.forced), noise_ceiling(of.n, of.weight)
    fewest, most = math.ceil(LEAST_GROWTH * of.m), math.ceil(MOST_GROWTH * of.m)
    admit, prune = (of.weight - 0.5 + z * z / 2 for z in (ADMIT, PRUNE))
    for _ in range(MOST_ROUNDS * (_SPARSE_PATIENCE if of.is_sparse else 1)):
        gain = of.weight * of.m / (max(fit.spare, 1) * fit.noise) * mean_squares(fit.correlation)
        gain *= of.allowed
        gain[fit.support] = 0
        if of.options.positive:
            gain[: of.n] *= fit.correlation[: of.n].min(axis=1) > 0
        gain[of.n :] *= faults and gain[of.n :] > 2 * ceiling
        strong = np.count_nonzero(gain > admit)
        is_quiet = gain.max() < 1.3 * ceiling
        if fit.is_exact or (is_quiet and _is_settled(fit, ceiling)):
            return fit
        if of.is_sparse:
            strong, fewest = np.count_nonzero(gain > _SPARSE_SHARE * gain.max()), 1
        count = min(max(int(strong), fewest), most, len(gain) - 1)
        new = np.argpartition(-gain, count)[:count]
        support = np.concatenate((fit.support[fit.strength > prune], new[gain[new] > 0]))
        if len(support) > max(FULLEST * of.m, 1):
            return None
        fit = of.fit(support, fit, _SEARCH_PRECISION)
    return None


def shows_faults(fit: Fit) -> bool:
    """Whether an offset or an outlier stands out of the residual."""
    of = fit.of
    gain = of.weight / fit.noise * mean_squares(fit.correlation[of.n :]) * of.allowed[of.n :]
    return bool(gain.max() > 2 * noise_ceiling(of.n, of.weight))


def _is_settled(fit: Fit, ceiling: float) -> bool:
    significant = fit.strength[fit.strength > ceiling]
    return bool(significant.size) and stands_clear(significant, fit.of.m, ceiling)


def climb(fit: Fit) -> Neighbours:
    """Take the first step that raises the evidence, until none does."""
    of = fit.of
    steps = _CLIMB_WORK / (of.m * of.n * max(len(fit.support), 1))
    for _ in range(int(min(max(steps, _FEWEST_STEPS), _MOST_STEPS))):
        better = _first_better(fit, _drops(fit))
        if better is None:
            neighbours = Neighbours(fit)
            better = _first_better(fit, _other_steps(neighbours))
            if better is None:
                return neighbours
        fit = better
    return Neighbours(fit)


def interpolate(of: Dictionary) -> Neighbours:
    """Add the best column of A until b is fitted, whatever the evidence says."""
    neighbours = Neighbours(of.fit(of.forced))
    for _ in range(of.m):
        fit, gain = neighbours.fit, neighbours.gain[: of.n]
        if fit.is_exact or not gain.max() > 0:
            break
        neighbours = Neighbours(of.fit(np.append(fit.support, gain.argmax())))
    return neighbours


def _first_better(fit: Fit, supports: Iterator[Array]) -> Fit | None:
    for support in supports:
        other = fit.of.fit(support, fit)
        if other.evidence > fit.evidence + 1e-6:
            return other
    return None


def _drops(fit: Fit) -> Iterator[Array]:
    """Without all weak columns, then fewer: two that stand in for each other both look weak."""
    surplus = fit.strength - fit.price[fit.support]
    order, weak = np.argsort(surplus, kind="stable"), np.count_nonzero(surplus < 1)
    while weak:
        yield fit.support[order[weak:]]
        weak //= 2


def _other_steps(neighbours: Neighbours) -> Iterator[Array]:
    fit = neighbours.fit
    order = np.argsort(-neighbours.swap_gain, kind="stable")
    gainful = order[neighbours.swap_gain[order] > 0]
    each = gainful[np.unique(neighbours.leaving[gainful], return_index=True)[1]]
    # On a sparse A, swaps seldom touch each other's rows, and can be made all at once.
    for swaps in [each] * (fit.of.is_sparse and len(each) > 1) + [gainful[:1]] * bool(gainful.size):
        yield np.append(
            np.delete(fit.support, neighbours.leaving[swaps]), neighbours.entering[swaps]
        )
    if fit.is_exact or not fit.spare:
        return
    surplus = neighbours.gain - fit.price
    order = np.argsort(-surplus, kind="stable")
    worthy = min(int(np.count_nonzero(surplus > 0)), fit.spare // 2)
    if worthy > 1 and fit.support.size and not (neighbours.is_coherent and fit.of.is_dense):
        yield np.append(fit.support, order[:worthy])
    if surplus[order[0]] > -2:  # the price is only an estimate of the change in evidence
        yield np.append(fit.support, order[0])
    if (neighbours.is_coherent and fit.of.is_dense) or not fit.count:
        yield _bold_step(neighbours)


def _bold_step(neighbours: Neighbours) -> Array:
    """Add several columns at any price, then drop: coherent columns must move together."""
    fit = neighbours.fit
    for step in range(min(_BOLD_STEPS, fit.spare - 1)):
        best = (Neighbours(fit) if step else neighbours).gain[: fit.of.n].argmax()
        fit = fit.of.fit(np.append(fit.support, best))
    while neighbours.fit.count and len(fit.support) > len(neighbours.fit.support):
        fit = fit.of.fit(np.delete(fit.support, fit.strength.argmin()))
    return fit.support
