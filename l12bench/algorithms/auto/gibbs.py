"""Collapsed Gibbs sampling of the support within one block of columns, compiled.

With H = G_SS + diag(ρ_S) for the Gram matrix G and the support S, the tableau holds H⁻¹, H⁻¹G_S,
and for each column its correlation with the residual and its squared distance from the span.
A move's likelihood then costs one division, and making the move one rank-one update.
"""

import math
from typing import Any

import numpy as np

from l12bench.common.compiled import kernel
from l12bench.linalg import Array
from l12bench.model.evidence import log_choose

_HOPELESS = 14.0  # a move that loses this much log-likelihood is not worth its exponential
_log_choose: Any = kernel()(log_choose)


@kernel()
def _square(row: Array) -> float:
    total = 0.0
    for value in row:
        total += value.real * value.real + value.imag * value.imag
    return total


@kernel()
def _subtract(matrix: Array, p: int, factor: Any, row: Array, length: int) -> None:
    for i in range(length if factor != 0 else 0):
        matrix[p, i] -= factor * row[i]


@kernel()
def _eliminate(tableau: Any, k: int, column: Array, row: Array, value: Array, pivot: float) -> None:
    """The rank-one update for a column that enters or, with a negative pivot, leaves."""
    _, inverse, shares, means, pull, free = tableau
    size, sign, flipped, back = len(row), math.copysign(1, pivot), np.conj(row), np.conj(column)
    for p in range(k):
        _subtract(shares, p, column[p] * sign, row, size)
        _subtract(means, p, column[p] * sign, value, len(value))
        _subtract(inverse, p, -column[p] / pivot, back, k)
    for side in range(len(value)):
        _subtract(pull, side, pivot * value[side], flipped, size)
    for i in range(size):
        free[i] -= pivot * (row[i] * flipped[i]).real


@kernel()
def _add(tableau: Any, gram: Array, k: int, j: int, ridge: float) -> float:
    """Put column j in slot k. Returns the fall in the penalised sum of squares."""
    slots, inverse, shares, means, pull, free = tableau
    pivot, column, row = max(free[j], 0.0) + ridge, shares[:k, j].copy(), gram[j].copy()
    for p in range(k):
        factor = gram[j, slots[p]]
        for i in range(len(row) if factor != 0 else 0):
            row[i] -= factor * shares[p, i]
    for i in range(len(row)):
        shares[k, i] = row[i] = row[i] * (1 / pivot)
    for side in range(len(pull)):
        means[k, side] = pull[side, j] / pivot
    _eliminate(tableau, k, column, row, means[k], pivot)
    for p in range(k):
        inverse[p, k], inverse[k, p] = -column[p] / pivot, -np.conj(column[p]) / pivot
    slots[k], inverse[k, k] = j, 1 / pivot
    return pivot * _square(means[k])


@kernel()
def _drop(tableau: Any, k: int, p: int) -> float:
    """Empty slot p of k, and move the last one there. Returns the rise in the sum of squares."""
    slots, inverse, shares, means, _, _ = tableau
    pivot, column, value = 1 / inverse[p, p].real, inverse[:k, p].copy(), means[p].copy()
    for q in range(k):
        column[q] *= -pivot
    _eliminate(tableau, k, column, shares[p].copy(), value, -pivot)
    for matrix in (shares, means, inverse):
        for i in range(matrix.shape[1]):
            matrix[p, i] = matrix[k - 1, i]
    for q in range(k):
        inverse[q, p] = inverse[q, k - 1]
    slots[p] = slots[k - 1]
    return pivot * _square(value)


@kernel()
def log_prior(n: float, k: int, runs: int, chance: float) -> float:
    """Of one support of k columns in so many runs of neighbours.

    The chance of k is proportional to 1/(k + 1). Given k, with this `chance` all numbers of runs
    are equally probable; otherwise all supports are.
    """
    scattered = math.log1p(-chance) - _log_choose(n, k)
    runs = max(min(runs, k, int(n) - k + 1), 1)
    arranged = _log_choose(k - 1, runs - 1) + _log_choose(n - k + 1, runs) if k else 0.0
    in_runs = math.log(chance / max(min(k, n - k + 1), 1)) - arranged
    return np.logaddexp(scattered, in_runs) - math.log(k + 1)


@kernel()
def _prior_odds(n: float, k: int, runs: int, chance: float) -> tuple[float, float, float]:
    """Of one more column, with no, one or two neighbours in the support."""
    base, k = log_prior(n, k, runs, chance), min(k + 1, int(n))
    alone, beside = log_prior(n, k, runs + 1, chance), log_prior(n, k, runs, chance)
    between = log_prior(n, k, runs - 1, chance)
    return math.exp(alone - base), math.exp(beside - base), math.exp(between - base)


@kernel()
def _mark(slot_of: Array, beside: Array, follows: Array, j: int, slot: int) -> int:
    """Note that column j has this slot, or −1. Returns the change in the number of runs."""
    slot_of[j], change = slot, 1 if slot >= 0 else -1
    if follows[j]:
        beside[j - 1] += change
    if follows[j + 1]:
        beside[j + 1] += change
    return change * (1 - beside[j])


@kernel()
def _relocation(tableau: Any, marks: Any, p: int, ridge: float, model: Any, draw: float) -> int:
    """Draw the column of slot p from all that no other slot has, given the other slots."""
    (slot_of, beside, scratch, priors) = marks
    slots, inverse, shares, means, pull, free = tableau
    (weight, positive, noise), row, gains, pivots = model, shares[p], scratch[0], scratch[1]
    own, unit = 1 / inverse[p, p].real, weight / (noise * len(pull))
    for j in range(len(row)):
        gains[j], pivots[j] = 0, max(free[j], 0.0) + own * (row[j] * np.conj(row[j])).real + ridge
    for side in range(len(pull)):
        released = own * means[p, side]
        for j in range(len(row)):
            value = pull[side, j] + np.conj(row[j]) * released
            has_sign = (value.real > 0) | (not positive)
            is_allowed = (slot_of[j] < 0) & (pivots[j] > ridge) & has_sign
            gains[j] += unit * (value * np.conj(value)).real / pivots[j] if is_allowed else -np.inf
    gains[slots[p]], pivots[slots[p]] = unit * own * _square(means[p]), own
    peak, total = 0.0, 0.0
    for gain in gains:
        peak = max(peak, gain)
    for j in range(len(row)):
        if gains[j] > peak - _HOPELESS:
            occam = min(weight * math.log(own / pivots[j]), 460.0)
            total += math.exp(gains[j] - peak + occam) * priors[beside[j]]
        gains[j] = total
    for j in range(len(row)):
        if gains[j] > draw * total:
            return j
    return slots[p]


@kernel()
def sweep_block(
    gram: Array,
    pull: Array,
    x: Array,
    ridges: Array,
    follows: Array,
    sums: Any,
    model: Any,
    state: Any,
    rng: Any,
) -> tuple[float, float, float]:
    """Sweep over a block while all other columns keep their values.

    `pull` is the block's correlation with the residual, which it overwrites. `x` and `ridges`
    are updated. Each sweep adds to `sums`: x, then for each column its chance of being nonzero
    and its first two moments, given the others. Returns the sweeps' sums of the noise's
    variance, the squared residual and the degrees of freedom.
    """
    weight, positive, n, rows, sweeps, in_runs = model
    others, runs, energy, least_noise = state
    (size, width), chosen = x.shape, [j for j in range(len(x)) if _square(x[j]) > 0]
    free, slot_of, beside = np.empty(size), np.full(size, -1), np.zeros(size, np.intp)
    for j in range(size):
        free[j] = gram[j, j].real
    for j in chosen:  # back to the residual without this block
        for side in range(width):
            energy += ((2 * pull[side, j] + gram[j, j] * x[j, side]) * np.conj(x[j, side])).real
            _subtract(pull, side, -x[j, side], np.conj(gram[j]), size)
    most = min(max(int(0.55 * rows) + 1 - others, len(chosen)), size, 2 * len(chosen) + 32)
    slots, inverse = np.empty(most, np.intp), np.zeros((most, most), x.dtype)
    means, values = np.zeros((most, width), x.dtype), np.empty(width, x.dtype)
    tableau = slots, inverse, np.zeros((most, size), x.dtype), means, pull, free
    for k, j in enumerate(chosen):
        energy -= _add(tableau, gram, k, j, ridges[j])
        _mark(slot_of, beside, follows, j, k)
    (total, chances, firsts, seconds), scratch, k = sums, np.empty((2, size)), len(chosen)
    noises = residuals = freedom = 0.0
    for _ in range(int(sweeps)):
        noise = energy / width * weight / rng.standard_gamma(weight * max(rows - others, 1))
        noise, draws = max(noise, least_noise), rng.random(size)
        priors = _prior_odds(n, k + others, runs, in_runs)
        for j in range(size):  # each column in turn is drawn to be in or out
            p = slot_of[j]
            if p >= 0:
                prior = _prior_odds(n, k + others - 1, runs - 1 + beside[j], in_runs)[beside[j]]
                spread = inverse[p, p].real
            else:
                prior = priors[beside[j]] * (gram[j, j] != 0)
                spread = 1 / (max(free[j], 0.0) + ridges[j])
            square = 0.0
            for side in range(width):
                values[side] = value = pull[side, j] * spread if p < 0 else means[p, side]
                square += (value * np.conj(value)).real / width
                prior *= 2 * (value.real > 0) if positive else 1
            gain, occam = square / (spread * noise), ridges[j] * spread
            if weight == 0.5:  # the usual case, without a logarithm
                odds = prior * math.exp(min(gain / 2, 500.0)) * math.sqrt(occam)
            else:
                odds = prior * math.exp(min(weight * (gain + math.log(occam)), 500.0))
            chance = odds / (1 + odds)
            chances[j] += chance
            seconds[j] += chance * (square + noise * spread)
            for side in range(width):
                firsts[j, side] += chance * values[side]
            if draws[j] < chance and p < 0 and k < most:
                energy -= _add(tableau, gram, k, j, ridges[j])
                runs, k = runs + _mark(slot_of, beside, follows, j, k), k + 1
            elif draws[j] >= chance and p >= 0:
                energy += _drop(tableau, k, p)
                slot_of[slots[p]] = p
                runs, k = runs + _mark(slot_of, beside, follows, j, -1), k - 1
            else:
                continue
            priors = _prior_odds(n, k + others, runs, in_runs)
        for _ in range((k + 1) // 2):  # some slots are drawn a new column
            p = int(rng.random() * k)
            j = slots[p]
            runs += _mark(slot_of, beside, follows, j, -1)
            marks = slot_of, beside, scratch, _prior_odds(n, k + others - 1, runs, in_runs)
            new = _relocation(tableau, marks, p, ridges[j], (weight, positive, noise), rng.random())
            if new != j:  # the slab's width moves with the slot, so that a huge term can move too
                ridges[j], ridges[new] = ridges[new], ridges[j]
                energy += _drop(tableau, k, p)
                slot_of[slots[p]], p = p if p < k - 1 else -1, k - 1
                energy -= _add(tableau, gram, p, new, ridges[new])
            runs += _mark(slot_of, beside, follows, new, p)
        noises, residuals = noises + noise, residuals + energy
        for p in range(k):
            residuals -= ridges[slots[p]] * _square(means[p])
            freedom += 1 - ridges[slots[p]] * inverse[p, p].real
            _subtract(total, slots[p], -1.0, means[p], width)
    for j in range(size):
        for side in range(width):
            x[j, side] = means[slot_of[j], side] if slot_of[j] >= 0 else 0
    return noises, residuals, freedom
