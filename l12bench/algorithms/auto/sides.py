"""Separate right-hand sides: AMP moves them together, and only the unusual ones go on alone."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import takewhile

import numpy as np

from l12bench.algorithms.auto import diagnostics, doubts, passing
from l12bench.algorithms.auto.findings import FindingsBySide, findings_of
from l12bench.algorithms.auto.measurements import Measurements, Options
from l12bench.algorithms.auto.scorer import is_needed
from l12bench.algorithms.auto.standard_form import Faults, StandardForm
from l12bench.algorithms.auto.strategy import Start
from l12bench.algorithms.bayesian.mixture_amp import Estimates
from l12bench.common.progress import has_time, seconds_left
from l12bench.iteration import Iterate, Problem, Run
from l12bench.linalg import Array, column_dots, norm, single_thread, squared
from l12bench.model.evidence import ODDS_AGAINST
from l12bench.operators.storage import suitably_stored

_FEWEST_SIDES = 8  # fewer gain little from matrix products
_ENTRIES_AT_ONCE, _FEWEST_AT_ONCE = 2**16, 32  # of x: AMP's arrays then stay in the cache
# AMP's residual stands in for that of least squares, so a test is repeated on the latter from
# this share of its threshold on.
_NEAR = 0.75
_ENTRIES_IN_STEP = 2**24  # of A, times the right-hand sides that are under way: 128 MiB a copy
_ITERATES = 16  # while right-hand sides wait their turn
_CLEAR_OFFSET = 2.0  # times its threshold: a t-statistic of 5
_LEAST_NORM = 0.5  # of the usual column's: a shorter one may hide a nonzero


def each_side(
    problem: Problem, options: Options, solve: Callable[..., Iterator[Iterate]]
) -> Iterator[Iterate]:
    """Yield x with a column for each column of b. `solve(problem, start)` takes one of them."""
    b, batch, length = problem.b, _Batch(problem, options), norm(problem.b) or 1.0
    # Under a time limit, AMP's answer stands for any side that is not reached, if b ≈ Ax.
    is_linear = not (options.likelihood or {"intervals", "real", "weights"} & {*problem.told.names})
    if batch.is_plain or (is_linear and seconds_left() < math.inf):
        batch.pass_messages()
    waiting, runs = deque(batch.left), dict[int, Run]()
    if batch.x.any():
        yield Iterate(batch.x, at_target=False, final=not waiting, findings=batch.table.merged())
    # In step, so that each has its share of a time limit. But each may hold copies of A.
    most = _ENTRIES_IN_STEP // (batch.A.stored_entries + sum(batch.A.shape)) + 1
    has_answer = any(found.method for found in batch.table.rest)
    most = 1 if has_answer else most  # each has one to fall back on

    def is_open() -> bool:
        return has_time() or not has_answer

    is_over, shown, errors = not waiting, 0, batch.table.arrays["estimated_error"]
    while not is_over:
        while waiting and len(runs) < most and is_open():
            side = waiting.popleft()
            alone = problem.of_side(side, problem.lmbd * norm(b[:, side]) / length)
            runs[side] = Run(partial(solve, start=batch.left[side]), alone, always=True)
        for side, run in takewhile(lambda _: is_open(), list(runs.items())):
            run.step()
            result = (runs.pop(side) if run.is_over else run).result()
            found, is_whole = result.get("findings"), run.is_over and has_time()
            if found and (is_whole or found.estimated_error <= errors[side]):
                batch.x[:, side], has_answer = result["x"], True
                batch.table.enter(side, found)
        is_over = not ((waiting or runs) and is_open())
        # An iterate costs a copy of all sides, and counts against the budget of iterations.
        before, shown = shown, _ITERATES * len(waiting) // len(batch.left)
        if is_over or not waiting or shown != before:
            yield Iterate(batch.x, at_target=False, final=is_over, findings=batch.table.merged())


class _Batch:
    """The answers so far, and in `left` the right-hand sides that have yet to be solved alone."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.A, self.b, self.options = suitably_stored(problem.A), problem.b, options
        shape = self.A.shape[1], self.b.shape[1]
        low, high = problem.told.bounds or (-np.inf, np.inf)
        ends = np.maximum(low, 0) if options.positive else low, high
        self.ends = [np.reshape(end, (-1, 1)) for end in ends]
        self.x = np.asfortranarray(np.zeros(shape, self.b.dtype) + np.clip(0, *self.ends))
        self.table = FindingsBySide(*shape, self.b.dtype)
        self.is_plain = not (options.forced or problem.told.names)
        self.left = dict.fromkeys(range(shape[1]), Start())

    def pass_messages(self) -> None:
        """On all that need no rows left out, and then on those with an offset, after centring."""
        values, peaks = np.sort(self.b, axis=0), np.abs(self.b).max(axis=0)
        is_usual = (peaks > 1e-100) & (peaks < 1e100) & (values[1:] != values[:-1]).all(axis=0)
        sides, wish = np.flatnonzero(is_usual), self.options.intercept
        for offset in (False, True) if wish is None else (wish,):
            if len(sides) < _FEWEST_SIDES:
                return
            given = Measurements(self.A, self.b[:, sides], self.options)
            form = StandardForm(given, Faults(offset))
            if not (columns := passing.unrelated_columns(form, len(sides))):
                return
            may_end = self.is_plain and _has_plain_columns(form)
            step, shifted = max(_ENTRIES_AT_ONCE // form.n, _FEWEST_AT_ONCE), []
            for part in (slice(first, first + step) for first in range(0, len(sides), step)):
                lengths = np.linalg.norm(form.b[:, part], axis=0)
                threads = nullcontext() if self.A.gains_from_threads else single_thread()
                with threads, np.errstate(all="ignore"):
                    found = passing.estimates(columns, form.short[1][:, part] / lengths, form.rows)
                    shifted.append(self._enter(form, sides[part], found, lengths, may_end))
            sides = sides[np.concatenate(shifted) & (not form.constant_columns().size)]

    def _enter(
        self, form: StandardForm, sides: Array, found: Estimates, lengths: Array, may_end: bool
    ) -> Array:
        """Keep the answers in which no test comes near to a fault. Returns which have an offset."""
        options, norms, (m, k) = self.options, form.norms[:, None] / lengths, self.b.shape
        error = np.minimum(found.variance.sum(axis=0), found.noise * found.freedom)
        x = found.x * is_needed(squared(found.x), found.probability, error) / norms
        misfit = self.b[:, sides] - self.A.dot_each(x)
        offsets, weight = misfit.mean(axis=0), form.weight / form.b.shape[1]
        squares = squared(residual := (misfit - offsets * form.faults.offset) / lengths)
        power, free = squares.sum(axis=0), np.maximum(1 - found.freedom / form.rows, 0.1)
        count = np.count_nonzero(found.probability > 0.5, axis=0)
        # Each test's statistic over its threshold.
        offset = weight * m * squared(offsets / lengths) / (found.noise * free)
        offset /= diagnostics.offset_threshold(weight)
        lagged = abs(column_dots(residual[1:], residual[:-1]).real) / power
        peak = weight * m * squares.max(axis=0) / power * (options.outliers is not False)
        shares = (
            lagged / diagnostics.least_correlation(m),
            diagnostics.unevenness(squares, form.rows - count),
            peak / (math.log(max(m, form.n)) + ODDS_AGAINST + 2),  # its cost in `gross_errors`
            (1 / offset if form.faults.offset else offset) * (options.intercept is None),
        )
        ends = findings_of(passing.METHOD, found, found, np.sqrt(column_dots(x, x).real), norms)
        is_conclusive = passing.is_conclusive(found, form.rows, k, options.runs is None)
        is_doubted, is_sound = ends.estimated_error > diagnostics.DOUBTFUL_ERROR, power < 1
        # A fit of none, or of many columns, may be chance: only the final check can tell.
        is_done = (count > 0) & ((3 * found.freedom < form.rows) | is_doubted)
        is_done &= (np.max(shares, axis=0) < _NEAR) & is_sound & is_conclusive & may_end
        x = np.where(is_sound, x + 0.0, 0)
        self.x[:, sides] = x if self.is_plain else np.clip(x, *self.ends)
        ends = ends._replace(noise=ends.noise * lengths, intercept=offsets * form.faults.offset)
        self.table.enter(sides, ends)
        for side in sides[is_done].tolist():
            del self.left[side]
        for j in np.flatnonzero(~is_done & self.is_plain):
            passed = passing.Passed.of(found, is_conclusive, int(j), lengths[j])
            self.left[sides[j]] = Start(faults=form.faults, passed=passed)
        for j in np.flatnonzero(is_done & is_doubted):
            doubt = doubts.large_error(form, ends.estimated_error[j], (found.noise[j] * m) ** 0.5)
            self.table.rest[sides[j]] = self.table.rest[sides[j]]._replace(doubts=(doubt,))
        return ~is_done & (offset > _CLEAR_OFFSET)


def _has_plain_columns(form: StandardForm) -> bool:
    """Whether the final check would find no fault with A, on any support that is not in runs."""
    A, n, given = form.short[0], form.n, form.given
    if not A.is_stored_densely or n > 512 + 4 * form.b.shape[1]:
        return False  # checking each right-hand side costs less than all pairs of columns do
    is_even = form.norms.min() > _LEAST_NORM * np.median(form.norms) and A.column_norms().all()
    is_apart = is_even and A.nearest(np.arange(n))[0].max() <= 0.5
    return bool(is_apart and not (doubts.holds_tones(given.A) or doubts.dummy_columns(given).size))
