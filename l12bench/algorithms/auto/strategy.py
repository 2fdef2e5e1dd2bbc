"""Auto's steps, from the cheapest on, and where it stops. See docs/auto.md."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from l12bench.algorithms.auto.contest import MOST_TRIES, Contest, Outcome
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.search import interpolate, search, stepwise, with_revised_faults
from l12bench.algorithms.auto.standard_form import Faults, Measurements, StandardForm
from l12bench.linalg import NO_COLUMNS, Array
from l12bench.operators.fitting import DIRECT_COLUMNS

_FEWEST_ROWS = 5  # so few cannot tell noise from signal, and are taken to have none


def outcomes(given: Measurements, start: Callable[[], Array] | None) -> Iterator[Outcome]:
    """Yield the best so far before each further method. Read no further than the final one."""
    form = StandardForm(given, Faults(offset=bool(given.options.intercept)))
    if form.rows <= min(_FEWEST_ROWS, form.n):
        yield Outcome.of(interpolate(Fit(form, NO_COLUMNS)))
    best = search(Fit(form, start() if start else NO_COLUMNS))
    yield Outcome.of(best, best.is_accepted() and not form.may_hide_an_offset())
    best = _or_with_faults_first(best, form)
    yield Outcome.of(best, best.is_accepted() or not (best.count or best.gain.any()))
    if dependent := best.form.count_dependent_rows():
        form = StandardForm(given._replace(dependent=dependent), form.faults)
        best = _or_with_faults_first(search(Fit(form, NO_COLUMNS)), form)
        best = search(Fit(best.form.whitened(best.x), best.support))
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
        if faults not in held and all(fit.evidence > rival.evidence for rival in rivals):
            yield from (contest := Contest(fit)).run()
            waiting.append(revised := search(contest.best))
            yield Outcome.of(revised, revised.is_accepted(rank_is_known=True))
            held[faults] = revised.form.faults.offset == faults.offset, contest
    # The test for an offset comes before the evidence, which favours centred columns.
    yield max(held.values(), key=lambda each: (each[0], each[1].best.evidence))[1].outcome()


def _or_with_faults_first(best: Fit, form: StandardForm) -> Fit:
    """Faults that stand out of b itself can lead a search astray before it has found them."""
    empty = Fit(form, NO_COLUMNS)
    faulty = empty if best.is_exact and best.spare > best.count else with_revised_faults(empty)
    return best if faulty is empty else max(best, search(faulty), key=lambda fit: fit.evidence)
