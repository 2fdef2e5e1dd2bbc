"""The tests that Auto makes on a fit and on a residual, with their thresholds."""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto.fit import Fit
from l12bench.linalg import NO_COLUMNS, Array, inner
from l12bench.model.evidence import ODDS_AGAINST

DOUBTFUL_ERROR = 0.2  # estimates run up to 1.5 times low, and RelErr 0.3 must draw a warning
HARMFUL = 0.2  # the product of the correlations in the noise and in a column: x varies 1.5 times
QUIET = 3000.0  # a typical squared z-score; under it, a posterior mean beats least squares
OFFSET_HINT = 0.8  # of an offset's threshold, from which centring A to test it is worth a pass
_STRETCHES = 8  # of the rows, between which the noise's level is compared
_APART = 0.35  # a column with under this share of a random one's distance² from a span is like it
_SIGNIFICANT = 4.0  # standard deviations: one sound answer in 30,000 fails such a test
_HEAVY_TAIL = 6.0  # standard deviations of a sum that is itself skewed
_NOISE_MISJUDGED = 0.5  # of the variance: users know their noise's deviation to about a fifth
_SINGULAR = 1e4  # a mean variance inflation, over that of unrelated columns


def is_accepted(fit: Fit, rank_is_known: bool = False) -> bool:
    """Whether no other support is worth looking for, or averaging over."""
    if not (fit.is_well_above_noise and fit.count):
        return fit.is_well_above_noise
    if fit.is_exact and rank_is_known and fit.is_factorised:
        return fit.overlap < 1 - 1e-9
    expected = fit.form.weight * (fit.form.n - fit.count)
    return bool(
        fit.slab > QUIET * fit.noise
        # Rows that depend on each other, and a missing part of x, both lean on the unused columns.
        and fit.gain.sum() <= expected + 3 * math.sqrt(expected)
        # An unused column near its price adds as much error as a dozen chosen ones do.
        and 12 * np.count_nonzero(fit.promise > fit.price - 1) <= len(fit.members)
        and not (exceeds_known_noise(fit) or hides_small_entries(fit) or is_coherent(fit))
    )


def is_coherent(fit: Fit) -> bool:
    """Whether its columns are more like each other, or like others, than by chance."""
    form = fit.form
    # Several columns together may ring like one, which pairs of columns do not show.
    if form.short[0].hides_overlaps and not form.suits_amp and form.has_alike_columns:
        return True
    chance = min((fit.count + 2 * math.log(form.n)) / form.even_rows, 0.5)
    is_crowded = fit.inflation.sum() * fit.free * _APART > fit.count
    return bool(is_crowded or fit.overlap > 1 - _APART * (1 - chance))


def hides_small_entries(fit: Fit) -> bool:
    """Whether the unused columns' gains have a heavier tail than noise gives them.

    Several weak columns together can be sure where no one of them is. Under noise alone, a gain
    has the gamma law whose shape is the weight.
    """
    w, unused = fit.form.weight, fit.form.n - fit.count
    second = w * (w + 1)
    variance = second * ((w + 2) * (w + 3) - second)
    return inner(fit.gain, fit.gain) > unused * second + _HEAVY_TAIL * math.sqrt(unused * variance)


def exceeds_known_noise(fit: Fit) -> bool:
    """Whether the residual is larger than chance allows, if the noise is known."""
    known, chance = fit.form.given.noise, 4 / math.sqrt(fit.form.weight * max(fit.spare, 1))
    is_over = known is not None and fit.scatter > known * (1 + _NOISE_MISJUDGED + chance)
    return is_over and not fit.leaves_only_rounding


def has_blind_spot(fit: Fit) -> bool:
    """Whether it takes many columns, and A barely measures some combination of them."""
    is_singular = fit.inflation.sum() * fit.free > _SINGULAR * fit.count
    return is_singular and not fit.is_exact and 4 * fit.count > fit.form.rows > 100


def is_plainly_sparse(fit: Fit) -> bool:
    """Whether it beats any dense x by far, where a factorisation would be slow to prove it.

    By the law of Marchenko and Pastur, the singular values of unrelated columns favour a dense x
    by under min(m/n, 1) for each row.
    """
    form = fit.form
    if not (form.suits_amp or form.is_slow_to_factorise) or 4 * fit.count >= form.rows:
        return False
    dense = form.weight * form.rows**2 / form.n * (form.rows <= form.n) + ODDS_AGAINST
    return fit.overlap <= 0.99 and fit.evidence > Fit(form, NO_COLUMNS).evidence + dense


def offset_threshold(weight: float, offsets: int = 1) -> float:
    """A t-test, at a z-score of about 3.5."""
    return 2 * ODDS_AGAINST + weight * (2 * offsets - 1) - 0.5


def least_correlation(m: int) -> float:
    """Between neighbouring residuals: one that is neither chance nor harmless."""
    return max(_SIGNIFICANT / math.sqrt(m), HARMFUL)


def unevenness(squares: Array, spare: Any) -> Array:
    """For each column of squared residuals, Bartlett's statistic over the most that is harmless.

    Each stretch leaves out its largest entry, which may be an outlier.
    """
    stretches = squares[len(squares) % _STRETCHES :].T.reshape(squares.shape[1], _STRETCHES, -1)
    levels = stretches.sum(axis=2) - stretches.max(axis=2) + 1e-300
    statistic = np.log(levels.mean(axis=1)) - np.log(levels).mean(axis=1)
    return statistic / (0.2 + 3 * _SIGNIFICANT**2 / spare)
