"""Search for the support: admit, refit, prune, with thresholds that follow the residual."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.adaptive.kernels import admit_columns, prune_and_extend
from l12bench.algorithms.adaptive.workspace import Point, Workspace
from l12bench.iteration import Iterate
from l12bench.least_squares import RestrictedLeastSquares
from l12bench.linalg import EPS, Array, norm

# Shares of m: the least that a round admits, the largest support, that of a brief search, and what
# a retreat keeps.
_MIN_GROWTH, _FULL, _BRIEF, _RETREAT = 1 / 24, 0.7, 0.5, 0.3
_LOSS_MARGIN = 2.0


class Settings(NamedTuple):
    admit: float
    prune: float
    growth: float
    patience: int
    fullest: float = _FULL
    # The rounds of an attempt, over those that the slowest growth needs to fill the support.
    persistence: float = 2.0

    def brief(self, m: int, n: int) -> "Settings":
        """One short attempt: more would delay a descent that needs no search.

        On a tall A, a share of m could be all columns, whose Gram matrix costs more than a descent.
        """
        growth = self.growth * min(n / m, 1.0)
        return Settings(self.admit, self.prune, growth, min(self.patience, 1), _BRIEF, 1.0)


def _noise_ceiling(n: int) -> float:
    """The score that pure noise is unlikely to reach on any of n columns."""
    return math.sqrt(2 * math.log(n))


def _strength(values: Array, norms: Array, m: int) -> Array:
    """About the normalised correlation that each column would have if it were left out."""
    return np.abs(values) * norms * (1 - len(values) / m)


def _stands_clear(scores: Array, m: int, ceiling: float) -> bool:
    """Whether the significant coefficients are far above the noise, as in a solved problem."""
    significant = np.count_nonzero(scores > ceiling)
    marginal = significant - np.count_nonzero(scores > 2 * ceiling)
    return bool(marginal < (0.25 if significant < 0.2 * m else 0.04) * significant)


def search_support(
    workspace: Workspace, settings: Settings
) -> Generator[Iterate, None, Point | None]:
    """Yield one fit a round. Return the fit that explains b, or None if there is none.

    Thresholds are in units of ‖r‖/√m: the standard deviation of a normalised correlation
    when the residual r is noise.
    """
    (A, residual, _, _), correlation, norms, columns = workspace
    floor = float(workspace.model.weight.min())
    m, n = A.shape
    fewest, most = math.ceil(min(_MIN_GROWTH, settings.growth) * m), math.ceil(settings.growth * m)
    ceiling, attempts = _noise_ceiling(n), settings.patience
    x, support, strength = A.zeros(), np.empty(0, np.intp), np.empty(0)
    rounds_allowed = rounds_left = math.ceil(settings.persistence * settings.fullest * m / fewest)
    while attempts:
        noise, magnitude = norm(residual) / math.sqrt(m), np.abs(correlation)
        new, best = admit_columns(
            magnitude, norms, support, floor, settings.admit * noise, fewest, most
        )
        if not len(new) and not len(support):
            # The penalty vanishes on one column, so the best is worth taking whatever λ is.
            new, best = admit_columns(magnitude, norms, support, 0.0, 0.0, 1, 1)
        if not len(new) or (
            best < (ceiling + 0.5) * noise and _stands_clear(strength / noise, m, ceiling)
        ):
            return Point(x, residual, correlation)

        following = prune_and_extend(support, strength, settings.prune * noise, new)
        if len(following) > max(settings.fullest * m, 1) or not rounds_left:
            attempts, rounds_left = attempts - 1, rounds_allowed
            if not attempts:
                break
            following = np.concatenate((support[np.argsort(-strength)[: int(_RETREAT * m)]], new))
        support, support_norms = following, norms[following]
        fit = columns.refit(support, support_norms, x)
        if fit is None:
            break
        values, residual = fit
        x, rounds_left = A.embed(support, values), rounds_left - 1
        yield Iterate(x, at_target=False)
        strength = _strength(values, support_norms, m)
        correlation = A.adjoint(residual)
    return None


def significant_refit(workspace: Workspace, x: Array) -> Array:
    """Least squares on x's support, less the columns that noise or rounding explains."""
    (A, b, _, _), norms = workspace.problem, workspace.norms
    m, n = A.shape
    least_squares = RestrictedLeastSquares(A, b)
    support = x.nonzero()[0]
    x, residual = least_squares.fit(support, guess=x)
    while support.size:
        strength = _strength(x[support], norms[support], m + 1)
        level = _noise_ceiling(n) * max(norm(residual), 100 * EPS * norm(b)) / math.sqrt(m)
        # Half at a time: of two columns that stand in for each other, both can look weak.
        dropped = min(math.ceil(np.count_nonzero(strength < level) / 2), len(support) - 1)
        while dropped:
            kept = np.sort(support[np.argsort(strength)[dropped:]])
            fit = least_squares.fit(kept, guess=x)
            # Strength is an estimate that coherent columns defeat, so the loss is measured too.
            allowed = _LOSS_MARGIN * level**2 * dropped * (m + 1) / max(m + 1 - len(support), 1)
            if norm(fit.residual) ** 2 - norm(residual) ** 2 <= allowed:
                break
            dropped //= 2
        if not dropped:
            break
        support, (x, residual) = kept, fit
    return x


def has_twin(workspace: Workspace, x: Array, cosine: float = 0.9) -> bool:
    """Whether another column is this close to x's strongest. Greedy choices are then unreliable."""
    A, norms = workspace.problem.A, workspace.norms
    strongest = np.argmax(np.abs(x) * norms)
    column = A.dot(A.embed(np.array([strongest]), np.ones(1)))
    cosines = np.abs(A.adjoint(column)) / (norms * (norm(column) or 1.0))
    cosines[strongest] = 0
    if cosines.max() <= cosine:
        return False
    # An operator's norms are only an average, so a long column can seem nearer than it is.
    other = A.gather(np.argmax(cosines, keepdims=True))[:, 0]
    return bool(abs(np.vdot(other, column)) > cosine * norm(other) * norm(column))
