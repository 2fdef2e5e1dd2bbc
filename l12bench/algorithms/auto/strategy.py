"""Auto's steps, from the cheapest on, and where it stops. See docs/auto.md."""

import math
from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from l12bench.algorithms.auto.contest import MOST_TRIES, Contest, Outcome
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.passing import Passed, passed
from l12bench.algorithms.auto.proposers import zero
from l12bench.algorithms.auto.scorer import Proposal, best_answer, of_fit
from l12bench.algorithms.auto.search import interpolate, search, stepwise, with_revised_faults
from l12bench.algorithms.auto.standard_form import Faults, Measurements, StandardForm
from l12bench.common.progress import has_time
from l12bench.linalg import NO_COLUMNS, Array
from l12bench.model.evidence import ODDS_AGAINST
from l12bench.operators.fitting import DIRECT_COLUMNS

T = TypeVar("T")

_FEWEST_ROWS = 5  # so few cannot tell noise from signal, and are taken to have none
_SMALL_ENTRIES = 2**20  # on a larger A, a search takes longer than AMP does


class Start(NamedTuple):
    """What is known of a problem before Auto's first step."""

    support: Array = NO_COLUMNS  # of the search on an 8-bit copy
    looks_quiet: bool = False  # whether that search left little noise
    passed: tuple[Faults, Passed] | None = None  # from AMP on many right-hand sides at once
    lead: Proposal | None = None  # from the rounds that linearised intervals, in the user's units
    faults: Faults | None = None  # that go with `support`
    is_sure: bool = False  # whether those settled


def until_final(steps: Iterator[Outcome], beside: T) -> Generator[tuple[Outcome, T], None, Outcome]:
    """Yield each outcome with `beside`, but return the final one."""
    while not (outcome := next(steps)).final:
        yield outcome, beside
    return outcome


def outcomes(given: Measurements, start: Start) -> Iterator[Outcome]:
    """Yield the best so far before each further method. Read no further than the final one."""
    form = StandardForm(given, Faults(offset=bool(given.options.intercept)))
    if form.rows <= min(_FEWEST_ROWS, form.n) and not form.least_noise:
        yield Outcome.of(interpolate(Fit(form, NO_COLUMNS)))
    A, first, lead = form.short[0], form, None
    if start.passed:
        first = form if form.faults == start.passed[0] else StandardForm(given, start.passed[0])
        first.passed = start.passed[1]
    is_small = A.is_stored_densely and not A.is_quantised and math.prod(A.shape) <= _SMALL_ENTRIES
    searches_first = (is_small or start.looks_quiet) and not start.passed
    if led := start.lead and start.lead.times(form.norms):
        lead = Fit(form, led.strongest(form), led.x)
    elif not (searches_first or start.faults):
        lead = yield from _by_amp(first)
    if start.faults:
        lead = Fit(StandardForm(given, start.faults), start.support)
    best = search(lead or Fit(form, start.support))
    yield Outcome.of(best, best.is_accepted() and not form.may_hide_an_offset())
    best = or_with_faults_first(best, form)
    yield Outcome.of(best, best.is_accepted() or not (best.count or best.gain.any()))
    if led and start.is_sure and 2 * led.freedom < form.rows and not best.is_coherent:
        yield Outcome(best, best_answer(best, [led], [zero(form), of_fit(best)]), led)
    if searches_first:
        yield from _by_amp(best.form)
    if not has_time():
        yield Outcome.of(best)
    if not given.is_linearised and (dependent := best.form.count_dependent_rows()):
        form = StandardForm(given._replace(dependent=dependent), form.faults)
        best = or_with_faults_first(search(Fit(form, NO_COLUMNS)), form)
        best = search(
            Fit(
                best.form.whitened(best.x),
                best.support,
                best.x if best.pinned is not None else None,
            )
        )
    if form.n <= min(best.form.rows, DIRECT_COLUMNS):  # backward elimination, where it is possible
        from_all = stepwise(best.on(np.arange(form.n)))
        best = from_all if from_all.spare and from_all.evidence > best.evidence else best

    # Outliers can stand in for columns that a search has missed, so b is first tried without any.
    waiting, held = [best], dict[Faults, tuple[bool, Contest]]()
    if best.form.faults.outliers:
        waiting.insert(0, best.on(best.support, Faults(best.form.faults.offset)))
    for fit in islice(waiting, MOST_TRIES):
        faults = fit.form.faults
        rivals = [other.best for f, (_, other) in held.items() if f.offset == faults.offset]
        if (
            faults not in held
            and (not held or has_time())
            and all(fit.evidence > rival.evidence for rival in rivals)
        ):
            yield from (contest := Contest(fit)).run()
            waiting.append(revised := search(contest.best))
            yield Outcome.of(revised, revised.is_accepted(rank_is_known=True))
            held[faults] = revised.form.faults.offset == faults.offset, contest
    # The test for an offset comes before the evidence, which favours centred columns.
    yield max(held.values(), key=lambda each: (each[0], each[1].best.evidence))[1].outcome()


def _by_amp(form: StandardForm) -> Generator[Outcome, None, Fit | None]:
    """AMP, and again while its residual shows new faults. Returns the fit on its support."""
    fit = None
    for _ in range(MOST_TRIES):
        if not ((found := passed(form)) and (proposal := found.proposal(form))):
            break
        if not (
            found.estimates.is_settled[0] or 2 * proposal.freedom < form.rows or not has_time()
        ):
            break
        fit = Fit(form, proposal.strongest(form), proposal.x)
        revised = with_revised_faults(fit) if has_time() else fit
        has_same_offset = revised.form.faults.offset == form.faults.offset
        if revised is fit or (has_same_offset and revised.evidence < fit.evidence + ODDS_AGAINST):
            if (found.is_conclusive and not fit.is_coherent) or not has_time():
                answer = best_answer(
                    fit, [proposal], [zero(form), of_fit(fit)][: 2 - found.is_conclusive]
                )
                yield Outcome(fit, answer, proposal)
            break
        form = revised.form
    return fit


def or_with_faults_first(best: Fit, form: StandardForm) -> Fit:
    """Faults that stand out of b itself can lead a search astray before it has found them."""
    empty = Fit(form, NO_COLUMNS)
    is_settled = (best.is_exact and best.spare > best.count) or not has_time()
    faulty = empty if is_settled else with_revised_faults(empty)
    return best if faulty is empty else max(best, search(faulty), key=lambda fit: fit.evidence)
