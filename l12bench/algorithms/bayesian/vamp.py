"""VAMP: vector approximate message passing, with the prior and the noise learned by EM."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.common.checks import require_number
from l12bench.common.progress import has_time
from l12bench.iteration import Iterate, Problem, small_step
from l12bench.linalg import EPS, Array, as_columns, norm
from l12bench.model.priors import FIRST_SNR, Belief, Prior
from l12bench.operators import Sensing
from l12bench.operators.ridge import RidgeSolver, orthogonal_rows, ridge_solver
from l12bench.operators.unit_columns import with_unit_columns

__all__ = ["VAMP", "orthogonal_rows", "posterior_means", "settled_belief", "vamp"]

_SETTLED = 5e-4  # the relative step; a refit can supply the remaining digits
_DIVERGED = 100.0  # times b's power, in held-out error
_WIDEST = 1e5  # the bound on a message's variance in vampyre, the authors' library, for a unit b
_MARGIN = 1e-9  # keeps each divergence inside (0, 1), where the recursion is defined


@dataclass(frozen=True)
class VAMP(Iterative):
    """EM-VAMP with a Bernoulli–Gaussian prior, on normalised columns.

    Parameters
    ----------
    damping : float
        The share of each new message that is taken, in (0, 1].

    Notes
    -----
    A linear step and a denoiser pass each other x, less what the other has already said::

        x₂ = argmin ‖Ax − b‖²/σ² + ‖x − r₂‖²/t₂      α₂ = mean ∂x₂/∂r₂
        r₁ = (x₂ − α₂r₂) / (1 − α₂)                  t₁ = t₂α₂ / (1 − α₂)
        x₁ = E[x | r₁ = x + N(0, t₁)]                α₁ = mean ∂x₁/∂r₁
        r₂ = (x₁ − α₁r₁) / (1 − α₁)                  t₂ = t₁α₁ / (1 − α₁)

    Each round also updates σ² and the prior's rate and variance. The linear step uses one
    eigendecomposition or, where that would not fit, conjugate gradients with a random probe
    for α₂. The theory is for rotationally invariant A; on others it can diverge.

    As in the authors' code, the precisions 1/t₁ and 1/t₂ are clipped from below. A 1/t₂ that
    is too small gives way to the last one, which also sets r₂ = t₂(x₁/α₁ − r₁)/t₁. That pulls a
    diverging run back towards zero, from where it often settles.

    References
    ----------
    S. Rangan, P. Schniter and A. Fletcher, "Vector approximate message passing",
    IEEE Trans. Inf. Theory 65(10), 2019. A. Fletcher and P. Schniter, "Learning and free
    energies for vector approximate message passing", ICASSP 2017.
    """

    damping: float = 0.8

    tuning = None

    def check(self, A: Any) -> None:
        require_number("damping", self.damping, 0, 1, high_allowed=True)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        return posterior_means(
            problem, lambda A, b, prior: vamp(A, b, prior, self.damping, widest=_WIDEST)
        )


def posterior_means(
    problem: Problem, method: Callable[[Sensing, Array, Prior], Iterator[Belief]]
) -> Iterator[Iterate]:
    """The iterates of VAMP or EP, in the units of the problem's own columns."""
    if not problem.A.adjoint(problem.b).any():
        return
    A, norms = with_unit_columns(problem.A)
    prior = Prior.sparse(*A.shape, norm(problem.b) ** 2)
    for belief in method(A, as_columns(problem.b), prior):
        # An x that stands still at zero is waiting for the noise to be learned.
        yield Iterate(belief.mean[:, 0] / norms, at_target=bool(belief.mean.any()))


def vamp(
    A: Sensing,
    b: Array,
    prior: Prior,
    damping: float = 0.8,
    snr: float = FIRST_SNR,
    rows: int | None = None,
    least_spare: float = 0.0,
    least_noise: float = 0.0,
    ridge: RidgeSolver | None = None,
    widest: float = math.inf,
) -> Iterator[Belief]:
    """Yield a belief each round. A has unit columns, and b a column for each right-hand side.

    `rows` is the number of independent measurements, if that is not the length of b. The noise
    is kept high enough to leave the share `least_spare` of them unfitted, and its variance at
    `least_noise` or more. `ridge` may take the place of the linear step, for another likelihood.
    No message has a variance above `widest` times the power of b, or of the prior if that is more.
    """
    m, n = rows or len(b), A.shape[1]
    ridge, power = ridge or ridge_solver(A, b), norm(b) ** 2 / (m * b.shape[1])
    r2, t2, noise = np.zeros((n, b.shape[1]), b.dtype), prior.power, power / (1 + snr)
    floor, share, noise = EPS**2 * power, 1.0, max(noise, least_noise)
    ceiling = widest * max(power, prior.power)
    while True:
        pull, stiffness, misfit, trace = ridge(r2, t2, noise)
        trace = max(trace + (m - len(b)) / noise, _MARGIN * trace)
        r1, t1 = r2 + pull / stiffness, min(max(1 / stiffness - t2, _MARGIN * t2), ceiling)
        # MacKay's form of the EM update: the same fixed point, reached much sooner.
        noise = min(max(noise * misfit / trace, least_spare * m / trace, floor), power)
        noise = max(noise, least_noise)
        (x1, variance, inclusion), prior = prior.denoise(r1, t1)
        freedom = variance.sum() / t1
        yield Belief(x1, variance, inclusion, noise, misfit * m / trace**2, freedom)
        alpha = min(max(freedom / n, _MARGIN), 0.99)
        mean, spread = (x1 - alpha * r1) / (1 - alpha), t1 * alpha / (1 - alpha)
        if spread > ceiling:  # the last precision stands, and divides the new information
            mean, spread = t2 * (x1 * n / max(freedom, _MARGIN) - r1) / t1, t2
        r2 = r2 + share * (mean - r2)
        t2 = max((share * spread**0.5 + (1 - share) * t2**0.5) ** 2, floor)
        share = damping


def settled_belief(beliefs: Iterator[Belief], rounds: int, power: float) -> Belief | None:
    """The last belief of VAMP or EP if the rounds settle, and otherwise the one that predicts best.

    The rounds end early if they diverge, or if a quarter of them in a row brings nothing better.
    `power` is the mean square of b. None means that the first round diverged.
    """
    best, previous, idle = None, np.zeros(1), 0
    with np.errstate(all="ignore"):
        for belief in islice(beliefs, rounds):
            if not belief.held_out < _DIVERGED * power or idle > rounds // 4:
                break
            if previous.any() and small_step(belief.mean, previous, _SETTLED):
                return belief
            previous, idle = belief.mean, idle + 1
            if np.isfinite(previous).all() and (best is None or belief.held_out < best.held_out):
                best, idle = belief, 0
            if not has_time():
                break
    return best
