"""Choose a sparsity, and with it a noise level, from the data alone."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from l12bench.iteration import Problem
from l12bench.least_squares import Fit
from l12bench.linalg import Array, is_complex, norm
from l12bench.model.evidence import log_choose
from l12bench.model.patterns import Groups
from l12bench.operators import Sensing

EXACT = 1e-10  # ‖r‖ / ‖b‖ below which a fit is exact, and another column buys nothing
_GROWTH = 1.3  # from one sparsity to the next: near enough for a warm start to help


class Model(NamedTuple):
    """A least-squares fit on k columns, and what the criterion makes of it."""

    length: float
    k: int
    fit: Fit

    @property
    def noise(self) -> float:
        """The σ that would leave this residual."""
        return norm(self.fit.residual) / math.sqrt(max(len(self.fit.residual) - self.k, 1))


def inverse_norms(A: Sensing) -> Array:
    """1 / ‖a_j‖, and 0 for a zero column."""
    norms = A.shared("column norms", A.column_norms)
    return 1 / np.where(norms > 0, norms, np.inf)


def largest(scores: Array, k: int) -> Array:
    """The indices of the k largest scores, in rising order of index."""
    return np.sort(scores.argpartition(-k)[-k:])


def description_length(b: Array, residual: Array, k: int, n: int) -> float:
    """The nats needed to name k of n columns, then their coefficients and the residual.

    This is the criterion gMDL, plus log C(n, k) for the choice of columns. Unlike BIC, it
    does not reward a fit for using up the degrees of freedom.

    References
    ----------
    M. Hansen and B. Yu, "Model selection and the principle of minimum description length",
    J. Amer. Statist. Assoc. 96(454), 2001.
    """
    m, left = len(b), max(norm(residual) / norm(b), EXACT) ** 2
    noise, signal = left / max(m - k, 1), (1 - left) / k
    fitted = (
        (m - k) * math.log(noise) + k * math.log(signal) if signal > noise else -m * math.log(m)
    )
    naming = math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)
    return (fitted if is_complex(b) else fitted / 2) + naming


def most_columns(b: Array) -> int:
    """Nine tenths of the rows, so that some are left to judge a fit by."""
    return max(int(0.9 * len(b)), 1)


def groups_of(problem: Problem) -> Groups:
    """The told groups, or else a group for each column."""
    labels = problem.told.groups
    return Groups.of(np.arange(problem.A.shape[1]) if labels is None else labels)


def length_in_groups(b: Array, residual: Array, groups: Groups, is_used: Array) -> float:
    """`description_length`, where it is groups that are named."""
    k = int(groups.sizes @ is_used)
    return description_length(b, residual, k, k) + log_choose(len(is_used), int(is_used.sum()))


def search_sparsity(
    A: Sensing, b: Array, fits: Callable[[int, Fit], Iterable[Fit]]
) -> Iterator[Model]:
    """Yield the shortest description so far, after each fit that `fits(k, start)` makes.

    k grows geometrically up to m/2, beyond which no sparse solution need be unique.
    Bisection around the best k follows.
    """
    m, n = A.shape
    most = max(min(m // 2, n), 1)
    best = Model(math.inf, 0, Fit(A.zeros(), b))

    def attempt(k: int, start: Fit) -> Iterator[tuple[Model, Fit]]:
        nonlocal best
        for fit in fits(k, start):
            length = description_length(b, fit.residual, k, n)
            if length < best.length:
                best = Model(length, k, fit)
            yield best, fit

    k, latest = 0, best.fit
    while k < most and norm(latest.residual) > EXACT * norm(b):
        k = min(max(k + 1, round(_GROWTH * k)), most)
        for model, fit in attempt(k, latest):
            latest = fit
            yield model
    stride = math.ceil((_GROWTH - 1) * best.k)
    while stride > 1:
        stride = math.ceil(stride / 2)
        for k in (best.k - stride, best.k + stride):
            if 1 <= k <= most:
                yield from (model for model, _ in attempt(k, best.fit))
