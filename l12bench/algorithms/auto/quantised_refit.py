"""The end of an easy problem, compiled: least squares, and a screen for all that Auto checks.

On such a problem the general search and check spend most of their time in calls on small arrays.
This module answers only where they would accept the same fit and find nothing to say of it. In
any other case it hands them its support. A test holds the two to the same answers.
"""

import math
from typing import Any

import numpy as np

from l12bench.algorithms.auto import doubts, fit, search
from l12bench.algorithms.auto.findings import Findings
from l12bench.common.compiled import kernel
from l12bench.iteration import Iterate
from l12bench.linalg import ROUNDING, Array
from l12bench.model.evidence import ODDS_AGAINST, noise_ceiling
from l12bench.operators.quantised_kernels import row_dots

_MOST_FITS = 8  # one to three are usual
_LEAST_PIVOT = 0.05  # the squared sine between a column and those before it
_LEAST_NORM = 0.2  # of the longest column: a shorter one may hide a nonzero


def warm_refit() -> None:
    """Compile, or load, the loops."""
    one, first, ones = np.ones((1, 8)), np.zeros(1, np.intp), np.ones(8)
    values, residual, inflation, _ = _least_squares(one, first, _submatrix(one, first), ones)
    _weigh(values, residual, inflation, ones, 8, 1.0)
    gain = _gains(ones.copy(), first, 1.0, 1.0)[0]
    _is_accepted(values, inflation, gain, 8, *[1.0] * 5)
    _has_plain_columns(one, first, first, ones, ones, ones)
    _has_ties(ones)
    _may_be_in_runs(first, 8)
    _is_white(residual, 1, 1.0, 1.0, 1.0)
    _posterior(first, values, inflation, gain, ones, 8, 1.0, 1.0)


def refit(A: Any, b: Array, support: Array) -> tuple[Array, Iterate | None]:
    """Stepwise regression on a `QuantisedSensing`. Returns the support, and the answer if plain."""
    if not support.size or _has_ties(b := np.array(b)):
        return support, None
    (m, n), columns = A.shape, A.gather(support).T
    gram, places = A.lower_gram(columns), np.arange(len(support))
    for _ in range(_MOST_FITS):
        inverse, pivot = A.inverse_of_factor(_submatrix(gram, places))
        if pivot < _LEAST_PIVOT:
            break
        values, residual, inflation, is_exact = _least_squares(columns, places, inverse, b)
        noise, slab, price, strong = _weigh(values, residual, inflation, b, n, search.SLACK)
        if len(strong) < len(places):
            if not (places := places[strong]).size:
                break
            continue
        chosen, unit = support[places], 0.5 / (noise * (1 - len(places) / m))
        pull = np.zeros(n) if is_exact else A.bounded_adjoint(residual, math.sqrt(price / unit))
        gain, new = _gains(pull, chosen, unit, price + search.SLACK)
        if not new.size:
            fitted = columns, places, chosen, values, residual, inflation, gain
            return chosen, _answer(A, b, fitted, (noise, slab, price), is_exact)
        if len(new) > (m - len(places)) // 8 or 2 * (len(places) + len(new)) > m:
            break
        columns = np.concatenate((columns, A.gather(new).T))
        gram = _bordered(gram, row_dots(columns[len(support) :], columns))
        places = np.concatenate((places, np.arange(len(support), len(columns))))
        support = np.concatenate((support, new))
    return support[places], None


def _answer(
    A: Any, b: Array, fitted: tuple[Array, ...], levels: tuple[float, float, float], is_exact: bool
) -> Iterate | None:
    (m, n), (noise, slab, price) = A.shape, levels
    columns, places, chosen, values, residual, inflation, gain = fitted
    chance = min((len(chosen) + 2 * math.log(n)) / m, 0.5)
    limits = noise_ceiling(n, 0.5), fit.MOST_MARGINAL, fit.APART
    is_plain = (
        slab > fit.QUIET * noise
        and _is_accepted(values, inflation, gain, m, noise, price, *limits)
        and _has_plain_columns(columns, places, chosen, A.norms, A.steps, b)
        and (is_exact or _is_white(residual, len(chosen), *_limits_of_noise(m, len(chosen))))
        and A.largest_overlap(chosen, None) <= 1 - fit.APART * (1 - chance)
    )
    if not is_plain:
        return None
    x, error, uncertainty, probability = _posterior(
        chosen, values, inflation, gain, A.norms, m, noise, price
    )
    if error > doubts.DOUBTFUL_ERROR or _may_be_in_runs(chosen, n):
        return None
    found = Findings("search", math.sqrt(noise), error, uncertainty, probability=probability)
    return Iterate(x, at_target=False, final=True, findings=found)


def _limits_of_noise(m: int, count: int) -> tuple[float, float, float]:
    """On the squared t-statistic of its mean, on its correlation, and on its unevenness."""
    free = 1 - count / m
    correlation = doubts.least_correlation(m) + 1 - 1 / free
    return 0.8 * 4 * ODDS_AGAINST * free, correlation, doubts.most_unevenness(m - count)


@kernel()
def _may_be_in_runs(support: Array, n: int) -> bool:
    """Whether more of it are neighbours than chance makes, by less than `shows_runs` needs."""
    is_in, pairs = np.zeros(n + 1, np.bool_), 0
    for j in support:
        is_in[j] = True
    for j in support:
        pairs += is_in[j + 1]
    expected = len(support) * (len(support) - 1) / n
    return pairs > expected + 3 * math.sqrt(expected)


@kernel()
def _has_ties(b: Array) -> bool:
    """Whether two entries are equal, by a hash table: a sort would take ten times as long."""
    size = 4 * len(b) + 1
    table, bits = np.full(size, np.nan), b.view(np.uint64)
    for i in range(len(b)):
        slot = np.intp(bits[i] % np.uint64(size)) * (b[i] != 0)
        while not math.isnan(table[slot]):
            if table[slot] == b[i]:
                return True
            slot = (slot + 1) % size
        table[slot] = b[i]
    return False


@kernel()
def _submatrix(gram: Array, places: Array) -> Array:
    part = np.zeros((len(places), len(places)))
    for p in range(len(places)):
        for q in range(p + 1):
            part[p, q] = gram[places[p], places[q]]
    return part


def _bordered(gram: Array, rows: Array) -> Array:
    whole = np.empty((rows.shape[1],) * 2)
    whole[: len(gram), : len(gram)], whole[len(gram) :] = gram, rows
    return whole


@kernel()
def _length(vector: Array) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += vector[i] * vector[i]
    return math.sqrt(total)


@kernel()
def _least_squares(
    columns: Array, places: Array, inverse: Array, b: Array
) -> tuple[Array, Array, Array, bool]:
    """On these rows of `columns`, given L⁻¹ for their Gram matrix LLᵀ.

    Returns the values, the residual, the inverse Gram matrix's diagonal, and whether b is fitted.
    """
    count, residual = len(places), b.copy()
    values, inflation, pull = np.zeros(count), np.zeros(count), np.empty(count)
    for _ in range(2):  # the second solve takes out the rounding of the first
        step, inflation[:] = np.zeros(count), 0
        for p in range(count):
            column, row, dot, along = columns[places[p]], inverse[p], 0.0, 0.0
            for i in range(len(b)):
                dot += column[i] * residual[i]
            pull[p] = dot
            for q in range(p + 1):
                along += row[q] * pull[q]
            for q in range(p + 1):
                step[q] += along * row[q]
                inflation[q] += row[q] * row[q]
        residual[:] = b
        for p in range(count):
            values[p] += step[p]
            column, value = columns[places[p]], values[p]
            for i in range(len(b)):
                residual[i] -= value * column[i]
        if _length(residual) > 1e-8 * _length(b):
            break
    return values, residual, inflation, _length(residual) <= _rounding(values, b)


@kernel()
def _rounding(values: Array, b: Array) -> float:
    return ROUNDING * math.hypot(_length(b), _length(values))


@kernel()
def _weigh(
    values: Array, residual: Array, inflation: Array, b: Array, n: int, slack: float
) -> tuple[float, float, float, Array]:
    """`Fit`'s noise, slab and price, and the places of the values that are worth keeping."""
    count, middle = len(values), 0.0
    noise = max(_length(residual), _rounding(values, b)) ** 2 / (len(b) - count)
    for value in values:  # the median by counting, which compiles far sooner than a sort
        below = 0
        for p in range(count):
            below += abs(values[p]) < abs(value)
        if below <= (count - 1) // 2:
            middle = max(middle, abs(value))
    slab = max(2 * middle * middle, noise)
    price = max(math.log((n - count + 1) / (count + 1)), 0) + math.log1p(slab / noise) / 2
    strong, kept = np.empty(count, np.intp), 0
    for p in range(count):
        strong[kept] = p
        kept += values[p] ** 2 >= 2 * (price - slack) * noise * inflation[p]
    return noise, slab, price, strong[:kept]


@kernel()
def _gains(pull: Array, chosen: Array, unit: float, least: float) -> tuple[Array, Array]:
    """`Fit.gain`, and the columns that gain more than `least`."""
    gain, total, expected = np.empty(len(pull)), 1e-300, (len(pull) - len(chosen)) / 2
    for j in chosen:
        pull[j] = 0
    for j in range(len(pull)):
        total += unit * pull[j] * pull[j]
    unit *= expected / total if 1e-300 < total < expected - 3 * math.sqrt(expected) else 1
    new, count = np.empty(len(pull), np.intp), 0
    for j in range(len(pull)):
        gain[j], new[count] = unit * pull[j] * pull[j], j
        count += gain[j] > least
    return gain, new[:count]


@kernel()
def _is_accepted(
    values: Array,
    inflation: Array,
    gain: Array,
    m: int,
    noise: float,
    price: float,
    ceiling: float,
    most_marginal: float,
    apart: float,
) -> bool:
    """`Fit.is_accepted`, but for the tests of the noise's size and of near twins."""
    count, n = len(values), len(gain)
    free, expected = 1 - count / m, (n - count) / 2
    marginal, near, total, crowding = 0, 0, 0.0, 0.0
    for p in range(count):
        marginal += values[p] ** 2 < 8 * ceiling * noise * inflation[p]
        crowding += inflation[p]
    for j in range(n):
        near, total = near + (gain[j] > price - 1), total + gain[j]
    return (
        3 <= count <= n / 3
        and marginal <= most_marginal * min(5 * free - 1.75, 1) * count
        and total <= expected + 3 * math.sqrt(expected)
        and 12 * near <= count
        and crowding * free * apart <= count
    )


@kernel()
def _has_plain_columns(
    columns: Array, places: Array, chosen: Array, norms: Array, steps: Array, b: Array
) -> bool:
    """Whether none is short or empty, and the chosen ones are in no runs and hide no offset."""
    (count, n), shortest, longest, total = (len(chosen), len(norms)), np.inf, 0.0, 0.0
    for j in range(n):
        shortest, longest = min(shortest, norms[j] * (steps[j] < 1)), max(longest, norms[j])
    for i in range(len(b)):
        total += b[i]
    apart = count
    for p in range(count):
        column, rises, falls, is_close = columns[places[p]], 0, 0, False
        for i in range(len(b)):
            rises, falls = rises + (column[i] > 0), falls + (column[i] < 0)
            if rises and falls:
                break
        else:
            return False
        for q in range(count):
            is_close |= 0 < chosen[q] - chosen[p] <= 2
        apart -= is_close
    is_scattered = count - apart < 2 or apart > 0.8 * count * (1 - count / n) ** 2
    return is_scattered and shortest > _LEAST_NORM * longest and abs(total) < 3 * _length(b)


@kernel()
def _is_white(
    residual: Array, count: int, most_shift: float, most_correlation: float, most_spread: float
) -> bool:
    """Whether it shows no offset, outlier, correlation, or change of level."""
    m, power = len(residual), _length(residual) ** 2
    total, lagged, peak, large = residual[0], 0.0, residual[0] ** 2, 0
    for i in range(1, m):
        total, lagged = total + residual[i], lagged + residual[i] * residual[i - 1]
        peak = max(peak, residual[i] ** 2)
    usual = peak / (5 * math.log(m))
    for i in range(m):
        large += residual[i] ** 2 > usual
    mean = logs = 0.0
    for first in range(m % 8, m, m // 8):
        level = top = 0.0
        for i in range(first, first + m // 8):
            level, top = level + residual[i] ** 2, max(top, residual[i] ** 2)
        mean, logs = mean + (level - top) / 8, logs + math.log(level - top + 1e-300) / 8
    return (
        total * total * (m - count) < most_shift * m * power
        and 2 * large > m
        and abs(lagged) < most_correlation * power
        and math.log(mean) - logs < most_spread
    )


@kernel()
def _posterior(
    chosen: Array,
    values: Array,
    inflation: Array,
    gain: Array,
    norms: Array,
    m: int,
    noise: float,
    price: float,
) -> tuple[Array, float, Array, Array]:
    """x, its RelErr, uncertainties and probabilities, as `of_fit` and `checked` give them."""
    n, unit = len(gain), noise / (1 - len(chosen) / m)
    x, variance, probability = np.zeros(n), np.empty(n), np.empty(n)
    for j in range(n):
        probability[j] = 1 / (1 + math.exp(min(price - gain[j], 500)))
        variance[j] = probability[j] * (2 * gain[j] + 1) * unit
    for p, j in enumerate(chosen):
        own = noise * inflation[p]
        probability[j] = 1 / (1 + math.exp(min(price - values[p] ** 2 / (2 * own), 500)))
        x[j], variance[j] = values[p] / norms[j], own + (1 - probability[j]) * values[p] ** 2
    spread, uncertainty = 0.0, np.empty(n)
    for j in range(n):
        spread += variance[j] / norms[j] ** 2
        if_nonzero = variance[j] / max(probability[j], 1e-12)
        uncertainty[j] = math.sqrt(max(if_nonzero, variance[j], noise)) / norms[j]
    return x, math.sqrt(spread / (spread + _length(x) ** 2)), uncertainty, probability
