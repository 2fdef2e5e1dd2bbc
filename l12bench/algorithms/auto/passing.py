"""AMP as a proposer. Where its theory holds, its answer needs no second opinion."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc

from l12bench.algorithms.auto.scorer import Proposal
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.algorithms.bayesian.mixture_amp import Estimates, mixture_amp
from l12bench.linalg import Array, column_dots, norm, squared
from l12bench.operators import Sensing
from l12bench.operators.rough import Rough, rough

METHOD = "AMP"
_FEWEST_LINES = 64  # rows or columns: with fewer, the noise that AMP sees is not normal
_MOST_OVERLAP = 1.3  # times that of independent entries, on average over all pairs of columns
_MOST_COSINE = 0.33  # squared, with a typical column's nearest: a correlation of 0.5 passes
_SAMPLED_ROWS, _SAMPLED_COLUMNS = 8000, 9  # in all sampled columns together; and the most of those
# Up to this RelErr AMP is as accurate as the sampler. Beyond it, it is so only with many rows.
_SURE_ERROR, _MANY_ROWS = 0.3, 1000
_CHANCE_RUNS = 0.01  # that scattered nonzeros are taken for runs, in any right-hand side


class Unrelated(NamedTuple):
    """A's columns, found to be as unlike each other as random ones."""

    A: Rough
    is_orthogonal: bool
    lengths: Any  # that centring has left them, if they were centred; else None
    along: Any  # Aᴴ1/√m before that


def unrelated_columns(form: StandardForm, sides: int = 1) -> Unrelated | None:
    """From a few products. Columns that only share a mean, as zeros and ones do, are centred."""
    A, key = form.short[0], ("unrelated", form.rows, sides > 1)
    is_large = min(form.rows, form.n) >= _FEWEST_LINES and not A.faint_columns.size
    return A.shared(key, lambda: _unrelated(A, form.rows, sides, A is form.A)) if is_large else None


def _unrelated(exact: Sensing, rows: int, sides: int, has_own_rows: bool) -> Unrelated | None:
    A, (m, n), lengths, along = rough(exact, sides), exact.shape, None, None
    sums = A.adjoint(np.full((m, 1), m**-0.5, A.dtype))
    # AMP diverges along a singular vector that stands out of the others.
    if has_own_rows and squared(sums).sum() > 2 * (1 + math.sqrt(n / m)) ** 2:
        if (centred := A.centred(sums)) is None:
            return None
        (A, lengths), along = centred, sums
    overlap, is_orthogonal = A.mean_overlap(rows)
    if not overlap < _MOST_OVERLAP:
        return None
    count = min(_SAMPLED_ROWS // rows + 1, _SAMPLED_COLUMNS)
    sample = np.linspace(0, n - 1, count + 2, dtype=np.intp)[1:-1]
    cosines = squared(A.adjoint(exact.gather(sample).astype(A.dtype)))
    own = cosines[sample, np.arange(count)] + 1e-30
    cosines[sample, np.arange(count)] = 0
    if np.median(cosines.max(axis=0) / own) > max(_MOST_COSINE, 0.1 + 3 * math.log(n) / rows):
        return None
    return Unrelated(A, is_orthogonal, lengths, along)


def estimates(columns: Unrelated, b: Array, rows: int) -> Estimates:
    """AMP on each column of b, which has unit length."""
    if columns.lengths is None:
        return mixture_amp(columns.A, b, rows, columns.is_orthogonal)
    mean = b.mean(axis=0)
    scale = np.sqrt(np.maximum(1 - len(b) * squared(mean), 1e-24))
    found = mixture_amp(columns.A, (b - mean) / scale, rows - 1, columns.is_orthogonal)
    units = scale / columns.lengths
    x, variance, noise = found.x * units, found.variance * units**2, found.noise * scale**2
    # The mean of b is one more measurement, unless it is so far off that b has an offset.
    pull = variance * columns.along
    miss = mean * math.sqrt(len(b)) - column_dots(columns.along, x)
    spread = column_dots(columns.along, pull).real + noise
    x += pull * np.where(squared(miss) < 16 * spread, miss / spread, 0)
    return found._replace(x=x, variance=variance, noise=noise, freedom=found.freedom + 1)


def is_conclusive(found: Estimates, rows: int, sides: int = 1, runs: bool = True) -> Array:
    """For each of these, out of so many right-hand sides, whether more work is unlikely to help.

    `runs` says whether nonzeros may come in runs.
    """
    chances, error = found.probability, found.variance.sum(axis=0)
    is_sure = error < _SURE_ERROR**2 * (error + column_dots(found.x, found.x).real)
    # The sampler gains from nonzeros that come in runs. Scattered ones meet by Poisson's law.
    pairs, expected = column_dots(chances[1:], chances[:-1]), chances.sum(0) ** 2 / len(chances)
    is_scattered = gammainc(np.maximum(pairs, 1e-9), expected) > _CHANCE_RUNS / sides
    is_scattered |= (pairs < 1 + 1.1 * expected) | (not runs)
    # Near the limit of recovery, or where the smallest entries pass for noise, other methods
    # sometimes get further on a small problem.
    share = 0.75 if rows >= _MANY_ROWS else 0.5 if rows * sides >= _MANY_ROWS else 1 / 3
    has_room = found.freedom < share * rows
    return found.is_settled & has_room & is_scattered & (is_sure | (rows * sides >= _MANY_ROWS))


class Passed(NamedTuple):
    """AMP's proposal for one right-hand side, unless it has diverged, and the verdict on it."""

    proposal: Proposal | None
    is_settled: bool
    is_conclusive: bool

    @classmethod
    def of(cls, found: Any, is_conclusive: Array, side: int, length: float) -> "Passed":
        """`length` is that of its b."""
        x, variance, chances, _, _, freedom, noise, is_settled = (f[..., side] for f in found)
        x, square = x[:, None] * np.float64(length), np.square(length)
        own = Proposal(METHOD, x, freedom, noise * square, variance * square, chances.astype(float))
        is_sound = np.isfinite(variance.sum() + x.sum()) and noise > 0
        return cls(own if is_sound else None, bool(is_settled), bool(is_conclusive[side]))


def passed(form: StandardForm) -> Passed | None:
    """None where AMP does not apply."""
    # AMP's own prior and noise must say all that is known.
    b, is_told = form.short[1], form.bounds or form.supports.is_told or form.given.is_linearised
    is_due = not (form.passed or is_told) and b.shape[1] == 1 and b.any()
    if is_due and (columns := unrelated_columns(form)):
        found, runs = estimates(columns, b / norm(b), form.rows), form.given.options.runs is None
        form.suits_amp = True
        form.passed = Passed.of(found, is_conclusive(found, form.rows, runs=runs), 0, norm(b))
    return form.passed
