"""The models of the noise that Auto tries, and the one loop that compares them."""

import math
from collections.abc import Generator
from contextlib import suppress

import numpy as np

from l12bench.algorithms.auto import doubts
from l12bench.algorithms.auto.correlated import as_correlated, shows_correlation
from l12bench.algorithms.auto.diagnostics import hides_small_entries, is_accepted
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.observed import Observed
from l12bench.algorithms.auto.proposers import least_squares, zero
from l12bench.algorithms.auto.rowwise import row_by_row
from l12bench.algorithms.auto.scorer import Outcome, Steps
from l12bench.algorithms.auto.search import from_nothing, search
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.algorithms.auto.strategy import Start, solve
from l12bench.algorithms.auto.updates import with_heavy_rows, with_known_noise
from l12bench.common.checks import InputError
from l12bench.common.progress import has_time
from l12bench.linalg import Array, is_complex, mean_squares, norm
from l12bench.model.evidence import ODDS_AGAINST, noise_ceiling
from l12bench.model.likelihoods import LIKELIHOODS
from l12bench.model.likelihoods.intervals import clipped_levels

_LEAST_UNCLIPPED = 0.1  # of the rows: with fewer, b is more likely labels or signs than clipped
_GAP = 1e3  # between the squares of two entries: one prior on their size does not span it
_GROSS = 25.0  # in variance: a model that lowers the noise so much is right, whatever it predicts
_BEYOND_CHANCE = 3.0  # standard deviations
_UNEVEN = 0.5  # the share of their number that weighted rows are worth
_KEPT = (
    "{} rows fit far worse than the rest. They were kept, as b is predicted better with them, so x "
    "may be off by more than estimated. If they are errors, pass outliers=True. {}."
)

# The steps that solve under it, which may give up with None; and the log of the odds in its favour.
Model = tuple[Generator[Outcome, None, Outcome | None], float]


def under_the_best_model(observed: Observed, start: Start) -> Steps:
    """Solve as told, and then under each other model for which the answer gives cause."""
    options, ends = observed.options, observed.told.intervals
    if ends or options.likelihood or (options.clipping and (ends := _clipped_ends(observed))):
        best = yield from row_by_row(observed, ends)
        return with_known_noise(best._replace(objection=_objection(observed, best)))
    best = yield from _plainly(observed, start)
    for model in _MODELS:
        if model is _clipping and (objection := _objection(best.observed, best)):
            return best._replace(objection=objection)  # no other model would be right
        is_open = model is _as_given or not best.form.given.clipped.size  # or b is stand-ins
        observed = observed if best.form.given.clipped.size else best.observed
        is_due = has_time() or (model is _correlation and options.correlated)
        if is_open and is_due and (other := model(observed, best)):
            yield best
            if (found := (yield from other[0])) and _predicts_better(best, found, other[1]):
                best = found
    return with_known_noise(best)


def _plainly(observed: Observed, start: Start | None = None, objection: str = "") -> Steps:
    outcome = yield from solve(observed.read(), start or Start())
    return with_heavy_rows(outcome._replace(objection=objection))


def _end_to_end(observed: Observed, best: Outcome) -> Model | None:
    """There an entry on a bound uses up no row. But it takes far more memory."""
    is_full = 2 * best.answer.freedom > best.form.rows
    if not (is_full and observed.b.shape[1] > 1 and observed.told.bounds):
        return None
    problem = observed.problem
    return _plainly(Observed.of(problem, problem.told, observed.options, True)), math.inf


def _error_in_a_heavy_row(observed: Observed, best: Outcome) -> Model | None:
    """A fit leans on such a row, and so hides the error. A fit without the weights shows it."""
    fit, given = best.fit, best.form.given
    is_whole = len(given.b) == len(observed.rows) and given.options.outliers is not False
    if not (given.evenness < _UNEVEN and is_whole) or is_accepted(fit):
        return None
    even = observed._replace(told=observed.told._replace(noise=None), scales=observed.scales**0)
    flat = even.read(observed.rows, keep_repeats=True)
    lead = from_nothing(StandardForm(flat, Faults(fit.form.faults.offset)))
    other = search(Fit(StandardForm(given, lead.form.faults), lead.support))
    is_better = other.form.faults.outliers and other.evidence > fit.evidence + ODDS_AGAINST
    start = Start(other.support, searches_first=True, faults=other.form.faults)
    return (_plainly(observed, start), math.inf) if is_better else None


def _clipping(observed: Observed, best: Outcome) -> Model | None:
    """If an extreme of b repeats, and the fit does not explain those rows."""
    fit, given, options = best.fit, best.form.given, observed.options
    may_repeat = given.has_ties or given.place is not None or observed.rest.any()
    is_open = options.clipping is None and not options.correlated
    if not (is_open and may_repeat and (ends := _clipped_ends(observed))):
        return None
    is_clipped, rows = ends[0] < ends[1], observed.rows
    is_explained = fit.leaves_only_rounding and fit.spare and not is_clipped[best.aside].any()
    if is_explained or np.sum(~is_clipped[rows]) <= max(_LEAST_UNCLIPPED * len(rows), 8):
        return None
    # Noise next to never repeats a value. But zero is what a row gives that sees none of x.
    return row_by_row(observed, ends), ODDS_AGAINST * (1 if observed.b[is_clipped].any() else -1)


def _intercept(observed: Observed, best: Outcome) -> Model | None:
    """Where a search may not find one: among nearly constant columns, or on uneven rows."""
    fit, form = best.fit, best.form
    is_open = observed.options.intercept is None and form.A.is_stored_densely
    if not is_open or is_accepted(fit) or fit.is_determined:
        return None
    is_flat = (plain := StandardForm(form.given)).has_nearly_constant_columns
    if not is_flat and (form.faults.offset or form.given.evenness > _UNEVEN):
        return None
    # Unless the answer is one clear fit, some columns may only be standing in for it.
    odds = ODDS_AGAINST * (is_flat and best.answer.x is not fit.x)
    if not plain.constant_columns().size:
        return _plainly(observed.wishing(intercept=True)), odds
    # The user expects a constant column to get it.
    is_free = not (form.bounds or observed.parts > 1) and form.n > 1
    return (_plainly(observed.including(plain.constancy.argmax())), odds) if is_free else None


def _small_entries(observed: Observed, best: Outcome) -> Model | None:
    """With the large ones projected out, beside which the rest of x is priced too high."""
    fit, form = best.fit, best.form
    is_open = not (form.bounds or observed.included.size or observed.sides > 1 or fit.is_exact)
    # Noise of many sizes gives the gains a heavy tail too.
    if not (is_open and hides_small_entries(fit)) or form.faults.outliers:
        return None
    levels = np.sort(np.append(fit.strength, noise_ceiling(form.n, form.weight)).clip(1))
    level = levels[:-1][levels[1:] > _GAP * levels[:-1]].min(initial=np.inf)
    if not 0 < len(large := form.supports.whole(fit.support[fit.strength > level])) < form.n:
        return None
    return _plainly(observed.wishing(intercept=form.faults.offset).including(large)), -ODDS_AGAINST


def _correlation(_: Observed, best: Outcome) -> Model | None:
    """A filter is only solved with once it has the evidence, so the odds are for it."""
    if (wish := best.form.given.options.correlated) or (wish is None and shows_correlation(best)):
        return as_correlated(best), math.inf if wish else ODDS_AGAINST
    return None


def _as_given(observed: Observed, best: Outcome) -> Model | None:
    """If faults that Auto found by itself lose to the textbook in predicting b as it is.

    Errors that have nothing to do with A would not. Those of a table that is not quite linear do.
    """
    given, options, aside, rows = best.form.given, observed.options, best.aside, observed.rows
    found = {"outliers": aside.size, "clipping": given.clipped.size, "correlated": given.filter}
    wishes = {name: bool(getattr(options, name)) for name in found}
    if not any(found[name] and not wishes[name] for name in found):
        return None
    plain = StandardForm(observed.read(), Faults(options.intercept is not False))
    textbook = (best.fit.count and plain.n < plain.rows and least_squares(plain)) or zero(plain)
    misfit, scales = observed.misfit(best.form, best.answer.x), observed.scales[:, None]
    if best.fit.count:  # with no signal, the faults are all there is to predict
        trusted = np.setdiff1d(rows, np.append(aside, given.clipped))
        if _GROSS * mean_squares(scales * misfit)[trusted].mean() < textbook.noise:
            return None
        misfit -= misfit[aside].sum(axis=0) / len(rows)  # errors of one sign shift the mean of b
    allowed = len(rows) + _BEYOND_CHANCE * math.sqrt(2 * textbook.freedom + 2)
    if not mean_squares(scales * misfit).sum() > allowed * textbook.noise:
        return None
    objection = _KEPT.format(len(aside), doubts.more_columns(best.fit)) if aside.size else ""
    return _plainly(observed.wishing(**wishes), objection=objection), math.inf


_MODELS = (
    *(_end_to_end, _error_in_a_heavy_row, _clipping),
    *(_intercept, _small_entries, _correlation, _as_given),
)


def _predicts_better(first: Outcome, second: Outcome, odds: float) -> bool:
    """Whether the second does, by generalised cross-validation on the rows that both take."""
    if odds == math.inf:
        return True
    ignored = np.concatenate((second.form.given.clipped, first.aside, second.aside))
    rows = np.setdiff1d(first.observed.rows, ignored)
    for sign, outcome in ((1, first), (-1, second)):
        answer, form, given = outcome.answer, outcome.form, outcome.form.given
        observed = first.observed if given.clipped.size else outcome.observed  # not the stand-ins
        misfit = (observed.scales[:, None] * observed.misfit(form, answer.x))[rows]
        if given.filter:  # it predicts each row's noise from that of the others
            whitener = given.filter.whitener(*np.bincount(rows // len(observed.problem.b)))
            misfit = (precision := whitener.T @ whitener) @ misfit / precision.diagonal()[:, None]
        spare = max((form.rows - answer.freedom) / (form.rows + form.faults.offset), 0.01)
        odds += sign * math.log((norm(misfit) + 1e-12 * form.length) / spare) * len(rows) / 2
    return odds > 0


def _objection(observed: Observed, best: Outcome) -> str:
    """That of the given likelihood; or that b looks as if it had one, if its noise is unknown."""
    options, unit = observed.options, observed.problem.b_unit
    is_told = options.clipping or options.correlated or is_complex(observed.problem.b)
    if is_told or {"noise", "weights", "intervals"} & {*observed.told.names}:
        return ""
    free = max(1 - best.answer.freedom / best.form.rows, 0.1)
    for name in () if best.fit.leaves_only_rounding else LIKELIHOODS:
        with suppress(InputError):
            law = LIKELIHOODS[options.likelihood or name](observed.b * unit)
            z = (best.observed.b - best.observed.misfit(best.form, best.answer.x)) * unit
            if options.likelihood:
                return law.objection(z, free)
            if law.explains(z, free):
                return (
                    f"b looks like {law.holds}, and was taken to have normal noise, so x may be "
                    f'off by more than estimated. Pass likelihood="{name}".'
                )
    return ""


def _clipped_ends(observed: Observed) -> tuple[Array, Array] | None:
    """Intervals that are open beyond a repeated least or largest value of b."""
    if observed.b.shape[1] > 1 or is_complex(observed.b):
        return None
    b, rows = observed.b[:, 0], observed.rows
    low, high = b.copy(), b.copy()
    for part in range(observed.parts):
        own = rows[rows // len(observed.problem.b) == part]
        floor, ceiling = clipped_levels(b[own], bool(observed.options.clipping))
        low[own[b[own] == floor]], high[own[b[own] == ceiling]] = -np.inf, np.inf
    return (low, high) if (low < high).any() else None
