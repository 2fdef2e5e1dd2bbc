"""The one score by which proposals are compared, and the answer that follows from it."""

import math
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple

import numpy as np

from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.standard_form import StandardForm
from l12bench.linalg import NO_COLUMNS, Array, inner, mean_squares, norm
from l12bench.model.evidence import ODDS_AGAINST

_MISJUDGED = 1.5  # estimates of the error run up to so many times low
_NEGLIGIBLE = 0.03  # of a weight, or of the expected squared error, that is given up for sparsity


class Proposal(NamedTuple):
    """An x in the standard form, with what its method says of it."""

    method: str
    x: Array
    freedom: float  # the degrees of freedom that it took from b
    noise: float  # its variance
    variance: Array  # each coefficient's expected squared error
    probability: Any = None  # of being nonzero, if the prior has a spike

    def strongest(self, form: StandardForm) -> Array:
        """Its likely nonzeros that are off the bounds, but no more than leave rows to spare."""
        sizes, chances = mean_squares(self.x), self.probability
        is_likely = sizes > 0 if chances is None else chances > 0.5
        if form.bounds and form.bounds.stops:
            sizes = mean_squares(self.x - form.bounds.nearest_rest(self.x))
            is_likely &= sizes > self.variance * (chances is not None)
        sizes, is_likely = form.supports.pooled(sizes), form.supports.pooled(is_likely) > 0
        count = min(int(np.count_nonzero(is_likely)), int(0.9 * form.rows))
        return np.argpartition(-sizes, max(count - 1, 0))[:count]


class Outcome(NamedTuple):
    """The support with the most evidence, the answer, and the posterior over supports."""

    fit: Fit
    answer: Proposal
    posterior: Proposal
    objection: str = ""  # a warning that b does not suit the model
    pardoned: Array = NO_COLUMNS  # rows that the form sets aside, and that were used after all

    @classmethod
    def of(cls, fit: Fit) -> "Outcome":
        return cls(fit, proposal := of_fit(fit), proposal)

    @property
    def form(self) -> StandardForm:
        return self.fit.form

    @property
    def observed(self) -> Any:
        return self.fit.form.given.observed

    @property
    def aside(self) -> Array:
        """The observed rows that were taken for gross errors."""
        given, rows = self.form.given, np.array(self.form.faults.outliers, np.intp)
        if not rows.size:
            return given.outliers
        rows = rows if given.place is None else np.flatnonzero(np.isin(given.place, rows))
        if given.filter:  # it spreads an error over the rows after it
            rows = rows[np.append(True, np.diff(rows) > 1)]
        return np.setdiff1d(np.union1d(given.outliers, rows), self.pardoned)


Steps = Generator[Outcome, None, Outcome]  # yields the best so far, and returns the last


def of_fit(fit: Fit) -> Proposal:
    """Least squares, with each column's chance of being missing or spurious given the others."""
    weight, support, gain = fit.form.weight, fit.support, fit.gain.copy()
    gain[support] = fit.strength
    worth = fit.promise.copy()
    worth[fit.members] = fit.merit
    probability = 1 / (1 + np.exp(np.minimum(fit.price - worth[fit.form.supports.leader_of], 500)))
    shares = probability * gain
    variance = (shares + weight * probability) * (fit.noise / (fit.free * weight))
    doubted = (1 - probability[support]) * mean_squares(fit.moves)
    variance[support] = fit.noise * fit.inflation + doubted
    # Choosing the support takes degrees of freedom too, from the columns near the threshold.
    freedom = fit.count + inner(shares, 1 - probability) / weight
    if fit.pinned is not None and fit.form.bounds:  # what falls back to a bound is not zero
        probability[fit.form.bounds.nearest_rest(fit.x)[:, 0] != 0] = 1
    return Proposal("search", fit.x, freedom, fit.noise, variance, probability)


def score(form: StandardForm, proposal: Proposal) -> float:
    """Generalised cross-validation: the log of the error in predicting a row that is left out.

    The residual is measured here, from x itself, so a run that diverged cannot win.
    """
    A, b = form.short
    with np.errstate(all="ignore"):
        misfit, spare = norm(b - A.dot_each(proposal.x)), form.rows - proposal.freedom
    if not (misfit <= norm(b) and spare > 0):
        return math.inf
    # Under a known noise it is Mallows's Cp, so that fitting that noise gains nothing.
    if misfit**2 < (expected := form.least_noise * spare * b.shape[1]):
        return math.log(expected / spare**2) + (misfit**2 / expected - 1) * spare / form.rows
    return 2 * math.log(max(misfit, 1e-12 * form.length, 1e-150) / spare)


def averaged(proposals: Sequence[Proposal], weights: Sequence[float] | Array) -> Proposal:
    """Their mixture. Where they disagree, that counts as error too."""
    weights = np.divide(weights, np.sum(weights))
    x, freedom, noise = (np.tensordot(weights, [p[k] for p in proposals], 1) for k in (1, 2, 3))
    variance = weights @ np.array([p.variance + mean_squares(p.x - x) for p in proposals])
    first, *others = dict.fromkeys(p.method for p in proposals)
    method = f"{first}, averaged with {' and '.join(others)}" if others else first
    return Proposal(method, x, float(freedom), float(noise), variance)


def borne_out(form: StandardForm, lasso: Proposal, others: list[Proposal]) -> list[Proposal]:
    """The Lasso's proposal, and those of message passing that it does not contradict.

    Message passing can settle on an x that predicts well and is far off, if A hides the difference.
    It then only shows how little the Lasso's estimate of its own error is worth.
    """
    level, variance, kept = score(form, lasso), lasso.variance, []
    for other in others:
        apart = mean_squares(other.x - lasso.x)
        allowed = math.sqrt(lasso.variance.sum()) + math.sqrt(other.variance.sum())
        if apart.sum() < (_MISJUDGED * allowed) ** 2 and not form.has_alike_columns:
            kept.append(other)
        elif score(form, other) < level + 1:
            variance = np.maximum(variance, apart / 2)
    return [lasso._replace(variance=variance), *kept]


def best_answer(fit: Fit, favoured: list[Proposal], others: list[Proposal]) -> Proposal:
    """The average under exponential weights (Leung and Barron), or the fit if it is as good.

    The `others` start with the odds against them. The score is noisy where rows are few, and it
    cannot tell a sparse x from a dense one with the same Ax.
    """
    form, proposals = fit.form, [_trimmed(fit.form, one) for one in favoured + others]
    scores = np.array([score(form, one) for one in proposals])
    if np.isinf(scores).all():
        return of_fit(fit)
    rows = math.sqrt(form.rows * (form.rows - proposals[scores.argmin()].freedom))
    odds = (scores.min() - scores) * rows * form.weight / 2
    odds[len(favoured) :] -= ODDS_AGAINST
    weights = np.exp(odds - odds.max())
    order = [i for i in np.argsort(-weights, kind="stable") if weights[i] > _NEGLIGIBLE]
    mean = averaged([proposals[i] for i in order], weights[order])
    shift = mean_squares(fit.x - mean.x)
    is_clear = fit.is_well_above_noise or not fit.count
    if not is_clear or shift.sum() > 2 * _NEGLIGIBLE * mean.variance.sum():
        return mean
    return mean._replace(method="search", x=fit.x, variance=mean.variance + shift)


def _trimmed(form: StandardForm, proposal: Proposal) -> Proposal:
    """With zeros for the unlikely coefficients that add nothing to it."""
    if proposal.probability is None:
        return proposal
    squares = form.supports.pooled(mean_squares(proposal.x))[:, None]
    error = min(proposal.variance.sum(), proposal.noise * proposal.freedom)
    is_kept = is_needed(squares, proposal.probability[:, None], error)
    return proposal._replace(x=proposal.x * is_kept + 0.0)  # without −0


def is_needed(squares: Array, probability: Array, error: Any) -> Array:
    """Which entries are likely, or not among the least that add nothing to their column of x."""
    rising = np.sort(squares, axis=0)
    count = np.count_nonzero(np.cumsum(rising, axis=0) <= _NEGLIGIBLE / 10 * error, axis=0)
    least = rising[np.minimum(count, len(rising) - 1), np.arange(rising.shape[1])]
    return (probability >= 0.5) | ((squares >= least) & (count < len(rising)))
