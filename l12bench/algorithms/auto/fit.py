"""Least squares on one support, and the Bayesian evidence for that support."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.linalg import ROUNDING, Array, mean_squares, norm
from l12bench.model import evidence
from l12bench.operators.fitting import least_squares, spans_range

MOST_MARGINAL = 0.15  # compressible and very noisy signals have a third of their terms marginal
QUIET = 3000.0  # a typical squared z-score; under it, a posterior mean beats least squares
APART = 0.35  # a column with under this share of a random one's distance² from a span is like it
_SINGULAR = 1e4  # a mean variance inflation, over that of unrelated columns


class Fit:
    """Least squares on a support, less any column that is dependent or has a wrong sign."""

    def __init__(self, form: StandardForm, support: Array, start: Array | None = None) -> None:
        A, b = form.short
        found = least_squares(A, np.sort(support), b, start)
        while form.positive and (found.values < 0).any():
            found = least_squares(A, found.support[found.values.min(axis=1) >= 0], b, start)
        self.support, self.block, self.values, self._short_residual, self.inverse = found[:5]
        self.is_factorised = found.inflation is not None
        if A is form.A:
            self.residual = found.residual
        self.form = form
        self.count, self.squares = len(self.support), mean_squares(self.values)
        self.spare = max(form.rows - self.count, 0)
        length = norm(found.residual)
        rounding = ROUNDING * math.hypot(form.length, norm(self.values))
        self.is_exact = length <= rounding
        self.noise = max(length, rounding, 1e-140) ** 2 / (max(self.spare, 1) * form.b.shape[1])
        self.free = max(self.spare, 1) / form.rows  # of an unrelated column, off the support's span
        # Each value's variance over the noise's.
        self.inflation: Any = found.inflation
        if found.inflation is None:
            self.inflation = np.full(self.count, 1 / self.free)
        self.strength = self.squares / self.inflation * (form.weight / self.noise)
        self.slab = evidence.slab_of(self.squares, self.noise)
        self.price = evidence.price_of(self.count, self.slab / self.noise, form.n, form.weight)

    def on(self, support: Array, faults: Faults | None = None) -> "Fit":
        """The fit on another support, or with other faults. An iterative one starts from here."""
        if faults is None:
            return Fit(self.form, support, self.x)
        form = StandardForm(self.form.given, faults)
        return Fit(form, support, self.x * (form.norms / self.form.norms)[:, None])

    @cached_property
    def x(self) -> Array:
        x = np.zeros((self.form.n, self.values.shape[1]), self.values.dtype)
        x[self.support] = self.values
        return x

    @cached_property
    def residual(self) -> Array:
        """On the form's own rows, which costs a product if it was fitted on fewer."""
        return self.form.b - self.form.A.dot_each(self.x)

    def column_sums(self) -> Array:
        """Of the chosen columns."""
        form, ones = self.form, np.ones(len(self.form.b), self.form.b.dtype)
        if form.A.holds_gram:
            return form.A.adjoint(ones)[self.support]
        return self.block.adjoint(ones)[: self.count]

    @cached_property
    def gain(self) -> Array:
        """The log-likelihood that each unused column would bring, if unlike the rest."""
        form, unit = self.form, self.form.weight / (self.noise * self.free)
        if self.is_exact:
            return np.zeros(form.n)
        pull = form.short[0].correlations(self._short_residual, math.sqrt(self.price / unit))
        gain = unit * mean_squares(pull)
        gain[self.support] = gain[form.barred] = 0
        # Columns with much in common, such as zeros and ones, lie nearer the span than that.
        expected = form.weight * (form.n - self.count)
        if 0 < (total := gain.sum()) < expected - 3 * math.sqrt(expected):
            gain *= expected / total
        return gain * (pull.min(axis=1) > 0) if form.positive else gain

    @cached_property
    def stands_clear(self) -> bool:
        """Whether few enough columns are far enough above the noise to be the whole signal."""
        if self.is_exact or not self.count:
            return self.is_exact and self.spare > 0
        ceiling = evidence.noise_ceiling(self.form.n, self.form.weight)
        marginal = np.count_nonzero(self.strength < 4 * ceiling)  # twice it, in amplitude
        # A wrong fit of many columns has few near the noise too, so it is allowed fewer still.
        return bool(marginal <= MOST_MARGINAL * min(5 * self.free - 1.75, 1) * self.count)

    @cached_property
    def evidence(self) -> float:
        """log p(b, support, faults), up to a constant. The faults count as values too."""
        form, options, (has_offset, outliers) = self.form, self.form.given.options, self.form.faults
        groups, cost = [self.squares], evidence.log_choose(form.n, self.count)
        if has_offset or outliers:
            misfit, offset = form.misfit(self.x)
            groups += [mean_squares(misfit[list(outliers)])]
            groups += [len(misfit) * mean_squares(offset[None])] * has_offset
            surprises = (has_offset and not options.intercept) + bool(
                outliers and not options.outliers
            )
            cost += evidence.log_choose(max(len(misfit), form.n), len(outliers))
            cost += evidence.ODDS_AGAINST * surprises
        return evidence.log_likelihood(groups, self.noise, self.spare, form.weight) - cost

    @cached_property
    def overlap(self) -> float:
        """The largest share of an unused column that lies in the support's span."""
        if self.is_exact and not self.is_factorised and spans_range(self.form.A, self.support):
            return 1.0
        return self.form.short[0].largest_overlap(self.support, self.inverse) if self.count else 0.0

    @cached_property
    def is_coherent(self) -> bool:
        """Whether its columns are more like each other, or like others, than by chance."""
        chance = min((self.count + 2 * math.log(self.form.n)) / self.form.rows, 0.5)
        is_crowded = self.inflation.sum() * self.free * APART > self.count
        return bool(is_crowded or self.overlap > 1 - APART * (1 - chance))

    @property
    def leaves_only_rounding(self) -> bool:
        """Whether the residual is no more than numbers stored with six digits would leave."""
        return self.noise * self.form.b.size < (3e-6 * self.form.length) ** 2

    @property
    def has_blind_spot(self) -> bool:
        """Whether it takes many columns, and A barely measures some combination of them."""
        is_singular = self.inflation.sum() * self.free > _SINGULAR * self.count
        return is_singular and not self.is_exact and 4 * self.count > self.form.rows > 100

    def is_accepted(self, rank_is_known: bool = False) -> bool:
        """Whether no other support is worth looking for, or averaging over."""
        if not (self.stands_clear and self.count):
            return self.stands_clear
        if self.is_exact and rank_is_known and self.is_factorised:
            return self.overlap < 1 - 1e-9
        # Rows that depend on each other, and a missing part of x, both lean on the unused columns.
        expected = self.form.weight * (self.form.n - self.count)
        is_white = self.gain.sum() <= expected + 3 * math.sqrt(expected)
        # An unused column near its price adds as much error as a dozen chosen ones do.
        is_settled = 12 * np.count_nonzero(self.gain > self.price - 1) <= self.count
        is_quiet = self.slab > QUIET * self.noise
        return bool(is_white and is_settled and is_quiet and not self.is_coherent)
