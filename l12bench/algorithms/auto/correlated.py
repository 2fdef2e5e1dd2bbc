"""Noise that is correlated from row to row: Auto fits a filter and a support in turn."""

import math
from collections.abc import Generator

import numpy as np
from scipy.special import expit, logit

from l12bench.algorithms.auto import doubts
from l12bench.algorithms.auto.diagnostics import is_accepted, least_correlation
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.scorer import Outcome
from l12bench.algorithms.auto.search import search
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.algorithms.auto.strategy import Start, solve
from l12bench.common.progress import has_time
from l12bench.linalg import NO_COLUMNS, Array, neighbour_correlation
from l12bench.model.evidence import ODDS_AGAINST, slab_of
from l12bench.model.likelihoods.autoregression import Autoregression

_MOST_FILTERS = 7  # each is fitted to the residual that the one before has left
_DRIFTS = (0.9, 0.99)  # first guesses, since a fit to drifting noise hides the drift
_SMOOTH = 0.8  # the correlation between neighbouring entries of a column that can mimic a drift
_HOPELESS = 20.0  # log evidence: a filter this far behind white noise is not refined


def shows_correlation(outcome: Outcome) -> bool:
    fit, is_crowded = outcome.fit, 10 * outcome.fit.count > outcome.fit.form.rows
    # Fitting a filter takes some twenty searches, which is too many if each of them is iterative.
    is_slow = 10 * outcome.answer.freedom > fit.form.rows and not fit.is_factorised and fit.count
    if fit.leaves_only_rounding or not fit.spare or fit.form.given.dependent or is_slow:
        return False
    if abs(neighbour_correlation(fit.residual)) > least_correlation(len(fit.residual)):
        return True
    # The fit may have taken it in: by a run of frequencies, or by many smooth columns.
    is_crowded &= fit.form.A.can_factorise_often
    if is_crowded and not is_accepted(fit) and doubts.smoothness(fit) > _SMOOTH:
        return True
    return doubts.leaks_between_tones(fit, False) or doubts.excess_of_correlated_noise(fit) > 1


def as_correlated(white: Outcome) -> Generator[Outcome, None, Outcome | None]:
    """Fit a filter and a support in turn. If they have more evidence, solve with that filter."""
    observed, plain, is_forced = white.observed, white.fit, white.observed.options.correlated
    rows = np.setdiff1d(observed.rows, white.aside)

    def fitted_to(fit: Fit) -> Autoregression:
        misfit = observed.scales[:, None] * observed.misfit(fit.form, fit.x)
        return Autoregression.fitted(misfit[rows])

    def searched(noise: Autoregression, start: Fit) -> tuple[float, Fit]:
        """The evidence of the observed rows, and the fit that has it."""
        whitener = noise.whitener(*np.bincount(rows // len(observed.problem.b)))
        given = observed.read(rows, whitener)._replace(filter=noise, outliers=white.aside)
        form = StandardForm(given, Faults(start.form.faults.offset))
        x = start.x * (form.norms / start.form.norms)[:, None]
        starts = Fit(form, start.support, x), Fit(form, NO_COLUMNS)
        fit = max(map(search, starts), key=lambda each: each.evidence)
        stretch = 2 * form.weight * np.log(whitener.diagonal()).sum()
        return fit.evidence + stretch - len(noise.partial) * math.log(len(rows)) / 2, fit

    needed = -math.inf if is_forced else searched(Autoregression(()), plain)[0] + ODDS_AGAINST
    best = needed, plain
    for first in (fitted_to(plain), *(Autoregression((drift,)) for drift in _DRIFTS)):
        noise, before, fit = first, -math.inf, plain
        for _ in range(_MOST_FILTERS if has_time() else 0):
            evidence, fit = searched(noise, fit)
            best = (evidence, fit) if evidence > best[0] else best
            if evidence < max(before + 1, needed - _HOPELESS) or not has_time():
                break
            noise, before = fitted_to(fit), evidence
    if best[1] is plain:
        return None
    outcome = yield from solve(best[1].form.given, Start(best[1].support))
    # What no autoregression whitens is a fault of the model, which the plain fit shows better.
    if doubts.excess_of_correlated_noise(outcome.fit) > 1 and not is_forced:
        return None
    return _with_masked_entries(outcome, plain.form.norms)


def _with_masked_entries(outcome: Outcome, own_norms: Array) -> Outcome:
    """Add the error from columns that look like the noise, and so can hide a usual nonzero.

    The standard form expects a nonzero in such a column to be large enough to show.
    """
    fit, answer, form = outcome.fit, outcome.answer, outcome.fit.form
    scales = (form.norms / own_norms) ** 2
    snr = slab_of(fit.squares / scales[fit.support], 0.0) * scales * fit.free / fit.noise
    shrink, rate = snr / (1 + snr), (fit.count + 0.5) / (form.n + 1)
    chance = expit(logit(rate) + shrink * fit.gain - form.weight * np.log1p(snr))
    missed = chance * shrink * (shrink * fit.gain / form.weight + 1) * fit.noise / fit.free
    missed[fit.support] = 0
    return outcome._replace(answer=answer._replace(variance=np.maximum(answer.variance, missed)))
