"""Stepwise regression on the evidence: over columns, then over the offset and the outliers."""

import math
from collections.abc import Iterator

import numpy as np

from l12bench.algorithms.auto.diagnostics import OFFSET_HINT, offset_threshold
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.common.progress import has_time
from l12bench.linalg import NO_COLUMNS, Array, mean_squares, norm
from l12bench.model.likelihoods.gross_errors import gross_errors

_MOST_STEPS = 30  # a search that needs more is on columns that only sampling tells apart
# In log evidence: a column this near its price is about as good in as out. On an 8-bit copy, where
# a search takes a few products, it is not worth a refit.
_SLACK = 1.5
_ECHO = 0.5  # a column that owes this share of its gain to another waits for the next step


def search(fit: Fit) -> Fit:
    """Add and drop columns, and revise the faults, until no step raises the evidence."""
    for _ in range(_MOST_STEPS):
        fit = stepwise(fit)
        if (revised := with_revised_faults(fit)) is fit:
            break
        revised = stepwise(revised)
        has_same_offset = revised.form.faults.offset == fit.form.faults.offset
        if has_same_offset and revised.evidence <= fit.evidence:
            break
        fit = revised
    return fit


def from_nothing(form: StandardForm, best: Fit | None = None) -> Fit:
    """The `best` of a plain search, or of one that first takes out the faults that b itself shows.

    Those can lead a search astray before it has found them.
    """
    empty = Fit(form, NO_COLUMNS)
    best = best or search(empty)
    faulty = empty if best.is_determined else with_revised_faults(empty)
    return best if faulty is empty else max(best, search(faulty), key=lambda fit: fit.evidence)


def stepwise(fit: Fit) -> Fit:
    """Add and drop columns, many at a time, until no step raises the evidence."""
    fit = _pruned(fit)
    for _ in range(_MOST_STEPS):
        # The price is only an estimate of the change in evidence, and a rough one early on.
        slack = _SLACK * (fit.form.A.is_quantised if fit.is_well_above_noise else -1)
        least = max(fit.price + slack, 0)
        if len(fit.members) < 3:  # one huge term says nothing of the others' size
            least = min(least, fit.ceiling)
        order, size = _worth_adding(fit, least), fit.form.n / fit.form.supports.places
        if (most := min(len(order), math.ceil((fit.spare - 1) / (8 * size)))) < 1:
            break
        steps = (_pruned(fit.on(np.append(fit.support, order[:k]))) for k in _batches(fit, most))
        if not (better := _first_better(steps, fit)):
            break
        fit = better
    return fit


def _worth_adding(fit: Fit, least: float) -> Array:
    """The members that gain more than `least`, best first, but for echoes of a better one."""
    worthy = np.flatnonzero(fit.promise > least)
    order = worthy[np.argsort(-fit.promise[worthy], kind="stable")]
    is_easy = len(order) < 2 or (fit.is_well_above_noise and fit.form.A.is_quantised)
    if is_easy or not (fit.form.supports.has_single_columns and fit.form.has_alike_columns):
        return order
    return order[fit.form.short[0].shadows(order, fit.gain[order]) < _ECHO * fit.gain[order]]


def _pruned(fit: Fit) -> Fit:
    # Once most columns are in, even those that fit only noise are worth their low price.
    bar, slack = fit.ceiling * (3 * fit.count > fit.form.n), _SLACK * fit.form.A.is_quantised
    while weak := int(np.count_nonzero(fit.merit < max(fit.price - slack, bar))):
        order = fit.members[np.argsort(fit.merit, kind="stable")]
        steps = (fit.on(order[k:]) for k in _batches(fit, weak))
        if not (better := _first_better(steps, fit)):
            break
        fit = better
    return fit


def _batches(fit: Fit, count: int) -> Iterator[int]:
    """All, then fewer: alike columns all look worthy while out, and all look weak while in."""
    while count > 0 and (has_time("search") or not fit.count):
        yield count
        count = count // 3 + (count == 2) if count > len(fit.members) // 50 else 0


def _first_better(steps: Iterator[Fit], fit: Fit) -> Fit | None:
    """On thousands of terms that fade into the noise, a search would creep without the margin."""
    margins = ((step, 1e-6 + 0.005 * fit.count * (not step.is_well_above_noise)) for step in steps)
    return next((step for step, margin in margins if step.evidence > fit.evidence + margin), None)


def crossed(one: Fit, other: Fit) -> Fit | None:
    """The better of two fits in each cluster of columns; None if all columns hang together.

    On a long trace, each search goes wrong in a few places, and seldom in the same ones.
    """
    form, columns = one.form, np.union1d(one.support, other.support)
    found = form.A.clusters(columns)
    if not found or 2 * np.bincount(found[0], minlength=1).max() > len(columns):
        return None
    (labels, rows), count, costs = found, len(columns) + len(form.b), []
    members = [np.isin(columns, fit.support) for fit in (one, other)]
    for fit, is_member in zip((one, other), members, strict=True):
        misfits = np.bincount(rows, mean_squares(fit.residual), count) * (form.weight / one.noise)
        costs.append(misfits + one.price * np.bincount(labels, is_member, count))
    return one.on(columns[np.where((costs[1] < costs[0])[labels], members[1], members[0])])


def with_revised_faults(fit: Fit) -> Fit:
    """The same support, with the outliers and the offset that its residual shows."""
    form, (has_offset, outliers) = fit.form, fit.form.faults
    if not has_time():
        return fit
    if (shown := _outliers(fit)) != outliers:
        fit = fit.on(fit.support, Faults(has_offset, shown))
        form = fit.form
    if form.given.options.intercept is not None:
        return fit
    threshold = offset_threshold(form.weight, form.level.shape[1])
    if not has_offset:
        gain = form.weight * norm(form.level.T @ fit.residual) ** 2 / (form.b.shape[1] * fit.noise)
        is_likely = gain > OFFSET_HINT * threshold * fit.free and fit.spare > 1 and not fit.is_exact
        if not is_likely or form.constant_columns().size:  # centring A costs a pass over it
            return fit
    other = fit.on(fit.support, Faults(not has_offset, shown))
    plain, centred = (other, fit) if has_offset else (fit, other)
    gain = (norm(plain.residual) ** 2 - norm(centred.residual) ** 2) / centred.noise
    is_needed = form.weight * gain / form.b.shape[1] > threshold and not plain.is_exact
    return centred if is_needed else plain


def _outliers(fit: Fit) -> tuple[int, ...]:
    form, known = fit.form, list(fit.form.faults.outliers)
    m, wish, spare = len(form.given.b), form.given.options.outliers, fit.spare + len(known)
    if wish is False or ((fit.is_exact or fit.leaves_only_rounding) and not known):
        return ()
    squares = mean_squares(form.misfit(fit.x)[0] if known else fit.residual)
    if not known and squares.max() < 5 * math.log(m) * np.partition(squares, m // 2)[m // 2]:
        return ()  # no row is beyond what normal noise gives, by the median's measure of it
    squares[known] *= fit.free**2  # a row that is left out errs by more than one that is fitted
    squares += fit.noise * fit.is_exact
    return tuple(gross_errors(squares, spare, max(m, form.n), form.weight, wish).tolist())
