"""SuSiE's model: a sum of effects, each on one unknown column, and the sweep that fits them."""

import math
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.regression import Regression
from l12bench.algorithms.sparsity import EXACT
from l12bench.linalg import Array, inner, norm

_PRIOR_TOLERANCE, _PRIOR_STEPS = 1e-4, 30  # the evidence is flat at its peak, so this is ample
_UNLIKELY = -100.0  # log odds below which exp would only give slow subnormals


class Effect(NamedTuple):
    """The posterior of a vector with one nonzero, on unit columns."""

    chances: Array  # of each column
    mean: Array
    square: float  # E‖x‖²
    evidence: float  # the log Bayes factor against no effect
    divergence: float  # from the prior, Kullback and Leibler's


def single_effect(correlations: Array, noise: float, prior: float | None = None) -> Effect | None:
    """The posterior under a prior variance V: `prior`, or the likeliest. None if that is 0.

    With z_j² = correlation² / noise, the evidence is stationary where 1 + V/noise is the
    posterior mean of z_j². Iterating that from the largest z_j² climbs to the last such point.
    """
    squares = correlations**2 / noise
    peak = float(squares.max())
    gaps, following = (squares - peak) / 2, peak if prior is None else 1 + prior / noise
    for _ in range(_PRIOR_STEPS if prior is None else 1):
        if (ratio := following) <= 1:
            return None
        shrink = 1 - 1 / ratio
        weights = np.exp(np.maximum(shrink * gaps, _UNLIKELY))
        total = float(weights.sum())
        following = inner(weights, squares) / total
        if following > (1 - _PRIOR_TOLERANCE) * ratio:
            break
    log_mean = math.log(total / len(squares))
    evidence = log_mean + (shrink * peak - math.log(ratio)) / 2
    if prior is None and evidence <= 0:
        return None
    chances = weights / total
    # Of the choice of column, then of its coefficient. Neither cancels at a high SNR.
    divergence = shrink * inner(chances, gaps) - log_mean
    divergence += (math.log(ratio) - shrink + shrink * following / ratio) / 2
    square = noise * shrink * (1 + shrink * following)
    return Effect(chances, shrink * chances * correlations, square, evidence, divergence)


class SumOfEffects:
    """The variational posterior of x = Σ x_l, at first with no effect."""

    def __init__(self, data: Regression) -> None:
        self._data, self._residual = data, data.centred(data.y)
        self._slots: list[tuple[Effect, Array] | None] = []  # each with its share of Ax
        self.misfit = norm(self._residual) ** 2  # E‖b − Ax‖²

    def __len__(self) -> int:
        return len(self._slots)

    @property
    def effects(self) -> list[Effect]:
        """Those whose prior variance is not 0."""
        return [slot[0] for slot in self._slots if slot]

    @property
    def noise(self) -> float:
        """The σ² that suits the effects best."""
        return max(self.misfit, EXACT**2) / len(self._residual)

    def grow_to(self, count: int) -> None:
        self._slots += [None] * (count - len(self))

    def bound(self, noise: float) -> float:
        """The lower bound on the log evidence, at this σ²."""
        likelihood = len(self._residual) * math.log(2 * math.pi * noise) + self.misfit / noise
        return -likelihood / 2 - sum(effect.divergence for effect in self.effects)

    def sweep(self, noise: float, prior: float | None) -> None:
        """Refit each effect to what the others leave."""
        data, whole, is_spent = self._data, np.zeros(len(self._data.scales)), False
        for place, old in enumerate(self._slots):
            if old is None and is_spent:  # this very residual has just shown no effect
                continue
            residual = self._residual if old is None else self._residual + old[1]
            effect = single_effect(data.correlations(residual)[data.live], noise, prior)
            self._slots[place], self._residual, is_spent = None, residual, effect is None
            if effect is not None:
                whole[data.live] = effect.mean
                fit = data.dot(whole)
                self._slots[place], self._residual = (effect, fit), residual - fit
        spreads = (effect.square - norm(fit) ** 2 for effect, fit in filter(None, self._slots))
        self.misfit = norm(self._residual) ** 2 + sum(max(spread, 0) for spread in spreads)

    def posterior(self) -> tuple[Array, Array]:
        """The mean of x, and each column's probability of having an effect."""
        live, n = self._data.live, len(self._data.scales)
        x, absent = np.zeros(n), np.ones(n)
        for effect in self.effects:
            x[live] += effect.mean
            absent[live] *= 1 - effect.chances
        return x, 1 - absent
