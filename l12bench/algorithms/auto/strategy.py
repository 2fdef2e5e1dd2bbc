"""Auto's steps, from the cheapest on, and where it stops. See docs/auto.md."""

import math
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from l12bench.algorithms.auto import proposers, scorer
from l12bench.algorithms.auto.candidates import MOST_TRIES, Candidates
from l12bench.algorithms.auto.diagnostics import QUIET, is_accepted, is_coherent
from l12bench.algorithms.auto.fit import Fit
from l12bench.algorithms.auto.measurements import Measurements
from l12bench.algorithms.auto.passing import Passed, passed
from l12bench.algorithms.auto.scorer import Outcome, Steps, best_answer, of_fit, score
from l12bench.algorithms.auto.search import from_nothing, search, with_revised_faults
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.common.progress import has_time
from l12bench.linalg import NO_COLUMNS, Array, mean_squares, norm
from l12bench.model.evidence import ODDS_AGAINST, noise_ceiling
from l12bench.operators import SparseSensing
from l12bench.operators.storage import SMALL_ENTRIES

_FEWEST_ROWS = 5  # so few cannot tell noise from signal, and are taken to have none
_DENSE = 0.3  # of the rows: with more degrees of freedom, a search gains little on the Lasso
# By how much the Lasso outscores a fit on its strong entries: about 0.3 for a sparse x under
# strong noise, where a search halves the error, and 0.9 for a compressible one.
_NEARLY_SPARSE = 0.5
_HARMLESS = 0.1  # of the expected squared error: an offset or outliers that hold less are let be
_LEANING = 1.1  # the gain of the unused columns over what noise gives: m over the rank
_SEARCHED_FIRST = 2**20  # on a larger A, a search takes longer than AMP does


class Start(NamedTuple):
    """What is known of a problem before Auto's first step."""

    support: Array = NO_COLUMNS
    searches_first: bool = False  # as where the search that found it left little noise
    faults: Faults | None = None  # that go with it, or with `passed`
    passed: Passed | None = None  # by AMP on many sides at once, or by VAMP under a likelihood


class _Search:
    """The steps. Each may improve on the best fit so far, or return the final outcome."""

    def __init__(self, given: Measurements, start: Start) -> None:
        self.form = form = StandardForm(given, Faults(offset=bool(given.options.intercept)))
        is_plain = start.faults in (None, form.faults)
        self.first = form if is_plain else StandardForm(given, start.faults)
        self.first.passed, self.start = start.passed, start
        self.first.suits_amp = bool(start.passed and start.faults)  # as the batch has found
        self.best: Any = None
        A = form.short[0]
        is_small = A.is_stored_densely and math.prod(A.shape) <= _SEARCHED_FIRST
        is_quick = is_small and not (A.is_quantised or start.passed)
        self.searches_first = is_quick or start.searches_first

    def interpolation(self) -> Outcome | None:
        """Add the best column until b is fitted, whatever the evidence says."""
        fit = Fit(self.form, NO_COLUMNS)
        for _ in range(fit.spare):
            fit = fit.on(np.append(fit.support, fit.gain.argmax())) if fit.gain.any() else fit
        return None if self.form.least_noise else Outcome.of(fit)

    def is_too_large_to_search(self) -> bool:
        """Whether each fit takes hundreds of products with all of A, as the Lasso's path does."""
        form, A = self.form, self.form.short[0]
        is_direct = A.is_stored_densely or A.holds_gram or isinstance(A, SparseSensing)
        is_plain = not (form.supports.is_told or self.searches_first) and form.weight <= 1
        return is_plain and not is_direct and math.prod(A.shape) > 4 * SMALL_ENTRIES

    def products_alone(self) -> Outcome | None:
        """AMP and the Lasso, if x fades into the noise: there is then no support to search for."""
        form, found = self.form, passed(self.form)
        amp = found and found.proposal
        is_exact = amp and QUIET * amp.noise * form.rows < form.energy
        amp = amp if found and (found.is_settled or is_exact) else None
        if found and amp and (found.is_conclusive or amp.freedom < _DENSE * form.rows):
            return None
        lasso, *kept = scorer.borne_out(form, proposers.lasso(form), [amp] if amp else [])
        is_misled = amp and not kept  # as by entries that crowd into a band: a search would be too
        is_dense = [lasso, *kept][-1].freedom > _DENSE * form.rows
        if not (is_misled or is_dense) or form.count_dependent_rows():
            return None
        # The most that the noise and the other entries' errors can give one entry's square.
        cavity = lasso.noise * form.rows / max(form.rows - lasso.freedom, 1)
        level = cavity * noise_ceiling(form.n, form.weight) / form.weight
        fit = Fit(form, np.flatnonzero(mean_squares(lasso.x) > level), lasso.x)
        if not is_misled and score(form, of_fit(fit)) < score(form, lasso) + _NEARLY_SPARSE:
            return None
        answer = best_answer(fit, [lasso, *kept], [])
        rest = form.given._replace(b=form.misfit(answer.x)[0])
        left = Fit(StandardForm(rest, form.faults), NO_COLUMNS)
        explained = norm(left.residual) ** 2 - norm(with_revised_faults(left).residual) ** 2
        is_sound = explained <= _HARMLESS * answer.variance.sum()
        return Outcome(fit, answer, of_fit(fit)) if is_sound else None

    def amp(self) -> Outcome | None:
        """Again while its residual shows new faults. The search may start from its support."""
        form, is_first = self.best.form if self.best else self.first, not self.best
        for _ in range(MOST_TRIES):
            if not ((found := passed(form)) and (proposal := found.proposal)):
                break
            if not found.is_settled and 2 * proposal.freedom >= form.rows and has_time():
                break
            fit = Fit(form, proposal.strongest(form), proposal.x)
            self.best, revised = fit if is_first else self.best, with_revised_faults(fit)
            is_level = revised.form.faults.offset == form.faults.offset
            if revised is fit or (is_level and revised.evidence < fit.evidence + ODDS_AGAINST):
                if (not found.is_conclusive or is_coherent(fit)) and has_time():
                    break
                others = [proposers.zero(form), *([] if found.is_conclusive else [of_fit(fit)])]
                return Outcome(fit, best_answer(fit, [proposal], others), proposal)
            form = revised.form
        return None

    def stepwise_regression(self) -> Outcome | None:
        lead = self.start.passed and self.start.passed.proposal
        self.best = best = search(self.best or Fit(self.first, self.start.support, lead and lead.x))
        if not is_accepted(best) or self.form.may_hide_an_offset():
            self.best = best = from_nothing(self.form, best)
            if not is_accepted(best) and (best.count or best.gain.any()):
                return None
        return Outcome.of(best)

    def independent_rows(self) -> None:
        """Others would make the residual lean on the unused columns, which costs less to see."""
        best, form = self.best, self.best.form
        leans = best.gain.sum() > _LEANING * form.weight * (form.n - best.count)
        if (leans or not form.is_slow_to_factorise) and (count := form.count_dependent_rows()):
            given = form.given._replace(dependent=count)
            best = from_nothing(StandardForm(given, self.form.faults))
            start = None if best.pinned is None else best.x
            self.best = search(Fit(best.form.whitened(best.x), best.support, start))


# Each step, and when it applies. They are taken in order, until one gives an outcome.
_STEPS: list[tuple[Callable[[_Search], Outcome | None], Callable[[_Search], Any]]] = [
    (_Search.interpolation, lambda s: s.form.rows <= min(_FEWEST_ROWS, s.form.n)),
    (_Search.products_alone, _Search.is_too_large_to_search),
    (_Search.amp, lambda s: not s.searches_first),
    (_Search.stepwise_regression, lambda s: True),
    (_Search.amp, lambda s: s.searches_first),
    (lambda s: Outcome.of(s.best), lambda s: not has_time()),
    (_Search.independent_rows, lambda s: not s.form.given.is_linearised),
]


def solve(given: Measurements, start: Start) -> Steps:
    """Take the steps, and if none is final, compare all candidates under each set of faults."""
    state = _Search(given, start)
    for step, applies in _STEPS:
        before = state.best
        if applies(state) and (outcome := step(state)):
            return outcome
        if state.best is not before:
            yield Outcome.of(state.best)
    waiting, held = [best := state.best], dict[Faults, tuple[bool, Candidates]]()
    if best.form.faults.outliers:  # they can stand in for columns that a search has missed
        waiting.insert(0, best.on(best.support, Faults(best.form.faults.offset)))
    for fit in islice(waiting, MOST_TRIES):
        faults = fit.form.faults
        rivals = [other.best for f, (_, other) in held.items() if f.offset == faults.offset]
        is_new = faults not in held and (not held or has_time())
        if is_new and all(fit.evidence > rival.evidence for rival in rivals):
            yield from (candidates := Candidates(fit)).run()
            waiting.append(revised := search(candidates.best))
            if is_accepted(revised, rank_is_known=True):
                return Outcome.of(revised)
            held[faults] = revised.form.faults.offset == faults.offset, candidates
    # The test for an offset comes before the evidence, which favours centred columns.
    return max(held.values(), key=lambda each: (each[0], each[1].best.evidence))[1].outcome()
