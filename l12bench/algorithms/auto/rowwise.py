"""Auto on intervals, counts or labels: solve weighted stand-ins for them, until both agree."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.linearised import Linearised
from l12bench.algorithms.auto.measurements import Measurements
from l12bench.algorithms.auto.observed import Observed
from l12bench.algorithms.auto.passing import Passed
from l12bench.algorithms.auto.scorer import Outcome, Proposal, Steps, best_answer
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.algorithms.auto.strategy import Start, solve
from l12bench.common.checks import InputError
from l12bench.common.progress import has_time
from l12bench.linalg import NO_COLUMNS, Array, norm
from l12bench.model.bounds import Bounds
from l12bench.model.evidence import ODDS_AGAINST
from l12bench.model.likelihoods import LIKELIHOODS
from l12bench.model.likelihoods.gross_errors import MOST_OUTLIERS
from l12bench.model.likelihoods.intervals import Intervals

_MOST_ROUNDS = 4  # of solving and linearising again; on unrelated columns one is enough
_NEAR, _SAME = 2.0, 1e-3  # in standard errors, or else as a share of x
_HINT = 2.5  # the z-score of the residual's mean at which an offset is tried


def common_threshold(observed: Observed) -> float | None:
    """The one value that all rows are compared with, if that leaves the length of x open."""
    ends, rows = observed.told.intervals, observed.rows
    threshold = ends and Intervals(ends[0][rows], ends[1][rows]).threshold()
    return threshold if threshold == 0 or observed.options.intercept else None


def row_by_row(observed: Observed, ends: tuple[Array, Array] | None) -> Steps:
    """Under these intervals, or else under the options' likelihood."""
    rowwise = _Rowwise(observed, ends)
    form = (found := _without_false_outliers(rowwise.first())).form
    is_joint = observed.sides > 1 and observed.options.likelihood and not observed.included.size
    if is_joint and has_time():
        guess = (yield from _under_normal_noise(observed)) * form.norms[:, None]
        ours, theirs = found.on(found.support), found.on(guess.nonzero()[0], guess)
        found = theirs if theirs.evidence > ours.evidence else found
    for rounds_left in range(_MOST_ROUNDS)[::-1]:
        given, held = rowwise.stand_ins(found)
        weighted = StandardForm(given, form.faults)
        units = (weighted.norms / form.norms)[:, None]
        own = found.proposal()
        own = own._replace(x=(own.x - held) * units, variance=own.variance * units[:, 0] ** 2)
        passed = Passed(own, True, found.is_settled and 2 * own.freedom < weighted.rows)
        start = Start(own.strongest(weighted), searches_first=True, passed=passed)
        outcome = yield from solve(given, Start(found.support) if found.is_refit else start)
        kept = Fit(weighted, np.setdiff1d(found.support, np.flatnonzero(held)), own.x)
        best = Outcome.of(kept)
        own = best.answer._replace(x=own.x) if found.is_refit else own
        if _agree(outcome.form, own, outcome.answer):
            return outcome
        doubt = max(own.variance.sum(), best.answer.variance.sum())
        best = best if found.is_refit else Outcome(kept, best_answer(kept, [own], []), own)
        if not (rounds_left and has_time()):
            break
        # The stand-ins hold only near their own x. The likelihood must say which support is better.
        yield best
        other = np.union1d(outcome.fit.support, np.flatnonzero(held))
        ours, theirs = found.on(found.support), found.on(other, outcome.fit.x / units + held)
        if theirs.evidence > ours.evidence + ODDS_AGAINST * found.is_settled:
            found = theirs
            continue
        if found.is_refit or norm((ours.belief.mean - held) * units - own.x) ** 2 < doubt:
            break
        found = ours
    return best


def _without_false_outliers(found: Linearised) -> Linearised:
    """The stand-ins after a fit to all rows, if that turns out better.

    VAMP is slow to grow an entry whose rows are nearly all clipped, and may give up on those.
    """
    if found.update.trust.min() > 0.5 or not has_time():
        return found
    support, law = found.support, Intervals(*found.likelihood[:3])
    again = found.on(support, likelihood=law._replace(most_outliers=0)).on(support, likelihood=law)
    has_fewer = again.update.trust.sum() > found.update.trust.sum() + 1
    is_better = has_fewer and again.evidence > found.on(support).evidence - ODDS_AGAINST
    return again if is_better else found


def _under_normal_noise(observed: Observed) -> Any:
    """A guess at x, where sides lie end to end: only apart do they have a sampler."""
    options, problem = observed.options, observed.problem
    law = LIKELIHOODS[str(options.likelihood)](problem.b * problem.b_unit)
    weights = 1 / np.mean(1 / law.information(law.guess()), axis=1)
    options = replace(options, likelihood=None, outliers=False, clipping=False)
    plain = Observed.of(problem, problem.told._replace(weights=weights), options)
    fit = (yield from solve(plain.read(), Start())).fit
    return (fit.x / fit.form.norms[:, None]).T.reshape(-1, 1)


def _agree(form: StandardForm, own: Proposal, answer: Proposal) -> bool:
    """Whether the two are no further apart than the noise leaves them in doubt."""
    step, doubt = answer.x - own.x, min(own.variance.sum(), answer.variance.sum())
    is_near = norm(step) ** 2 <= max(_NEAR**2 * doubt, (_SAME * norm(own.x)) ** 2)
    misfit = norm(form.A.dot_each(step)) ** 2
    return is_near and misfit <= max(answer.noise, own.noise) * (answer.freedom + 1)


class _Rowwise:
    """The rows that tell anything, with even noise, about the x at which the bounds let it rest."""

    def __init__(self, observed: Observed, ends: tuple[Array, Array] | None) -> None:
        rows, threshold, rest = observed.rows, common_threshold(observed), observed.rest
        self.rows = rows = rows[np.isfinite(np.array(ends)[:, rows]).any(axis=0)] if ends else rows
        self.observed, self.is_scale_free = observed.wishing(outliers=False), threshold is not None
        self.shift = observed.A.dot(rest[:, 0])[rows] if rest.any() else 0.0
        self.clipped, self.has_noise, self.hides_offset = NO_COLUMNS, bool(ends), False
        if ends:
            origin = self.shift + (threshold or 0.0)
            low, high = (observed.scales[rows] * (end[rows] - origin) for end in ends)
            self.likelihood: Any = Intervals(low, high, MOST_OUTLIERS[observed.options.outliers])
            # Under one threshold other than 0, an offset cannot be told from the length of x.
            self.hides_offset = bool(Intervals(ends[0][rows], ends[1][rows]).threshold())
            self.clipped = NO_COLUMNS if observed.told.intervals else rows[low < high]
        else:
            unit, law = observed.problem.b_unit, LIKELIHOODS[str(observed.options.likelihood)]
            self.likelihood = law(observed.b[:, 0] * unit, unit, self.shift)
        if self.is_scale_free and observed.told.bounds and Bounds(*observed.told.bounds).stops:
            raise InputError(
                "bounds other than 0 cannot be combined with intervals that hold signs alone, "
                "which say nothing of the length of x"
            )

    def first(self) -> Linearised:
        """With an offset if that is asked for, or predicts the rows much better."""
        values, wish = self.likelihood.typical(), self.observed.options.intercept
        given = self._holding(self.observed, values).read(self.rows, keep_repeats=True)
        form = StandardForm(given, Faults(bool(wish)))
        found = Linearised(form, self.likelihood, self.is_scale_free).by_vamp()
        # A dense x can take a large offset in, so b's own mean is a hint too.
        hints = (found.update.slopes, found.update.trace), (form.b, form.energy)
        hint = max(norm(form.level.T @ each) ** 2 / (power or 1.0) for each, power in hints)
        is_hinted = wish is None and not self.hides_offset and hint * len(values) > _HINT**2
        if not (is_hinted and has_time()) or form.constant_columns().size:
            return found
        centred = StandardForm(given, Faults(True))
        other = Linearised(centred, self.likelihood, self.is_scale_free).by_vamp()
        # Any one of nearly constant columns could stand in for it.
        odds = ODDS_AGAINST if form.has_nearly_constant_columns else -2 * ODDS_AGAINST
        gain = other.update.log_likelihood - found.update.log_likelihood
        return other if gain + odds > 0 else found

    def _holding(self, observed: Observed, values: Array) -> Observed:
        """With these in place of b. They are in the terms of the likelihood."""
        b = np.zeros_like(observed.b)
        b[self.rows, 0] = values / observed.scales[self.rows] + self.shift
        return observed._replace(b=b)

    def stand_ins(self, found: Linearised) -> tuple[Measurements, Array]:
        """Of which the most exact keeps its own noise; and what they hold fixed of x."""
        observed, form, held = self.observed, found.form, np.zeros_like(found.belief.mean)
        if self.is_scale_free:  # x = 0 would fit them, so the largest entry is kept as it is
            x = found.belief.mean.reshape(observed.sides, -1)
            largest = np.abs(x).argmax(axis=1) + x.shape[1] * np.arange(len(x))
            held[largest] = x.ravel()[largest, None]
            ends = observed.told.bounds or (0 if observed.options.positive else -np.inf, np.inf)
            low, high = (np.full(form.n, end, float) for end in ends)
            low[largest] = high[largest] = held[largest, 0] / form.norms[largest]
            observed = observed._replace(told=observed.told._replace(bounds=(low, high)))
        (precision, pull), is_trusted = found.update.sites, found.update.trust > 0.5
        kept = (precision > self.likelihood.negligible * precision.max()) & is_trusted
        kept, precision = kept if kept.any() else ~kept, precision + found.faintest
        observed = self._holding(observed, (pull + found.faintest * found.image) / precision)
        scales = sparse.diags_array(np.sqrt(precision[kept] / precision[kept].max()))
        observed = observed.wishing(intercept=form.faults.offset)
        given = observed.read(self.rows[kept], scales, keep_repeats=True)
        given = given._replace(outliers=self.rows[~is_trusted], clipped=self.clipped)
        if self.likelihood.is_vague(kept):
            noise, learned = 1 / precision[kept].max(), found.belief.noise**0.5 * self.has_noise
            given = given._replace(noise=noise, learned=learned, is_linearised=True)
        return given, held
