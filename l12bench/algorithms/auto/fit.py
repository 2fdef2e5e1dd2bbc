"""Least squares on one support, and the Bayesian evidence for that support."""

import math
from functools import cached_property

import numpy as np

from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.linalg import ROUNDING, Array, mean_squares, norm, squared
from l12bench.model import evidence
from l12bench.operators.fitting import Solution, bounded, least_squares, spans_range

_MOST_MARGINAL = 0.15  # compressible and very noisy signals have a third of their terms marginal


class Fit:
    """Least squares on a support, less any column that is dependent or passes a bound.

    It takes in whole members of the support's prior. An entry outside it rests at zero, or on a
    bound if it was nearer to that in `start`.
    """

    def __init__(self, form: StandardForm, support: Array, start: Array | None = None) -> None:
        supports = form.supports
        found, self.pinned = _within_bounds(form, np.sort(supports.whole(support)), start)
        self.support, self.block, self.values, self._short_residual, self.inverse = found[:5]
        self.is_factorised = found.inflation is not None
        if form.short[0] is form.A:
            self.residual = found.residual
        self.form, self.count = form, len(self.support)
        squares = np.bincount(self.support, mean_squares(self.values), form.n)
        self.squares = supports.pooled(squares)[self.support]  # a zero in a group tells no size
        self.spare = max(form.rows - self.count, 0)
        length = norm(found.residual)
        rounding = ROUNDING * math.hypot(form.length, norm(self.values))
        self.is_exact = length <= rounding
        self.is_determined = self.is_exact and self.spare > self.count  # no other fit is as sparse
        self.scatter = max(length, rounding, 1e-140) ** 2 / (max(self.spare, 1) * form.b.shape[1])
        # No more than numbers that are stored with six digits would leave.
        self.leaves_only_rounding = self.scatter * form.b.size < (3e-6 * form.length) ** 2
        self.noise = max(self.scatter, form.least_noise)  # both are variances
        self.free = max(self.spare, 1) / form.rows  # of an unrelated column, off the support's span
        # Each value's variance over the noise's.
        unrelated = np.full(self.count, 1 / self.free)
        self.inflation = unrelated if found.inflation is None else found.inflation
        self.moves = self.values  # from where each would rest
        if self.pinned is not None and form.bounds:
            self.moves = self.values - form.bounds.of(self.support).nearest_rest(self.values)
        self.strength = mean_squares(self.moves) / self.inflation * (form.weight / self.noise)
        self.slab = evidence.slab_of(self.squares, self.noise)
        self.members = supports.members(self.support)
        # The log-likelihood that one more member must bring, for its place and for its digits.
        odds = max((supports.places + 2) / (len(self.members) + 1) - 1, 1)
        self.price = math.log(odds) + form.weight * math.log1p(self.slab / self.noise)
        self.ceiling = evidence.noise_ceiling(supports.places, form.weight)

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
        return x if self.pinned is None else x + self.pinned

    @cached_property
    def residual(self) -> Array:
        """On the form's own rows, which costs a product if it was fitted on fewer."""
        return self.form.b - self.form.A.dot_each(self.x)

    @cached_property
    def correlations(self) -> Array:
        """Each column's correlation with the residual; roughly, where it is too small to matter."""
        form = self.form
        least = form.supports.has_single_columns * self.price * self.noise * self.free / form.weight
        return form.short[0].correlations(self._short_residual, math.sqrt(least))

    @cached_property
    def gain(self) -> Array:
        """The log-likelihood that each unused column would bring, if unlike the rest."""
        form, unit = self.form, self.form.weight / (self.noise * self.free)
        if self.is_exact:
            return np.zeros(form.n)
        gain = unit * mean_squares(self.correlations)
        gain[self.support] = gain[form.barred] = 0
        # Columns with much in common, such as zeros and ones, lie nearer the span than that.
        expected = form.weight * (form.n - self.count)
        is_low = 0 < (total := gain.sum()) < expected - 3 * math.sqrt(expected)
        gain *= expected / total if is_low and self.scatter == self.noise else 1
        if form.bounds:
            allowed = self.correlations * form.bounds.can_move(self.x, self.correlations)
            gain *= mean_squares(allowed) / (mean_squares(self.correlations) + 1e-300)
        return gain

    @cached_property
    def promise(self) -> Array:
        return self.form.supports.promise(self)

    @cached_property
    def merit(self) -> Array:
        return self.form.supports.merit(self)

    @cached_property
    def is_well_above_noise(self) -> bool:
        """Whether few enough columns are far enough above the noise to be the whole signal."""
        if self.is_exact or not self.count:
            return self.is_exact and self.spare > 0
        marginal = np.count_nonzero(self.merit < 4 * self.ceiling)  # twice the noise, in amplitude
        # A wrong fit of many columns has few near the noise too, so it is allowed fewer still.
        return bool(marginal <= _MOST_MARGINAL * min(5 * self.free - 1.75, 1) * len(self.members))

    @cached_property
    def evidence(self) -> float:
        """log p(b, support, faults), up to a constant. The faults count as values too."""
        form, options, (has_offset, outliers) = self.form, self.form.given.options, self.form.faults
        groups, cost = [self.squares], self.cost_of_places() - form.supports.gain_of_pattern(self)
        if has_offset or outliers:
            misfit, offset = form.misfit(self.x)
            groups += [mean_squares(misfit[list(outliers)])]
            groups += [squared(form.constant).sum(axis=0) * mean_squares(offset)] * has_offset
            cost += evidence.log_choose(max(len(misfit), form.n), len(outliers))
            cost += evidence.ODDS_AGAINST * (has_offset and not options.intercept)
            cost += evidence.ODDS_AGAINST * bool(outliers and not options.outliers)
        cost -= form.weight * self.spare * (1 - self.scatter / self.noise)  # if the noise is known
        return evidence.log_likelihood(groups, self.noise, self.spare, form.weight) - cost

    def cost_of_places(self) -> float:
        """Of naming the members, and the entries on each bound."""
        supports, choose = self.form.supports, evidence.log_choose
        if self.pinned is None:
            return choose(supports.places, len(self.members))
        on_bounds, low = np.flatnonzero(self.pinned), int(np.count_nonzero(self.pinned < 0))
        used = supports.whole(np.append(self.support, on_bounds))
        inside = choose(len(used), len(on_bounds)) + choose(len(on_bounds), low)
        return choose(supports.places, len(supports.members(used))) + inside

    @cached_property
    def overlap(self) -> float:
        """The largest share of an unused column that lies in the support's span."""
        if self.is_exact and not self.is_factorised and spans_range(self.form.A, self.support):
            return 1.0
        return self.form.short[0].largest_overlap(self.support, self.inverse) if self.count else 0.0


def _within_bounds(
    form: StandardForm, support: Array, start: Array | None
) -> tuple[Solution, Array | None]:
    """Least squares, and x outside its support if there are bounds other than 0 to rest on."""
    (A, b), bounds, pinned = form.short, form.bounds, None
    if bounds and bounds.stops:
        pinned = np.zeros((form.n, 1)) if start is None else bounds.nearest_rest(start)
        pinned[support] = 0
    while True:
        found = least_squares(A, support, b if pinned is None else b - A.dot_each(pinned), start)
        allowed = bounds.of(found.support).clip(found.values) if bounds else found.values
        if not (bounds and (is_out := (allowed != found.values).any(axis=1)).any()):
            return found, pinned
        if b.shape[1] > 1:  # a column stays for the other right-hand sides
            return bounded(found, bounds.of(found.support)), None
        support = found.support[~is_out]
        if pinned is not None:
            pinned[found.support[is_out]] = allowed[is_out]
