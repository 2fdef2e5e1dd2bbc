"""VAMP: vector approximate message passing, with the prior and the noise learned by EM."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, cg

from l12bench.algorithms.base import Iterative
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import EPS, Array, as_columns, inner, matmul, norm, upper_gram
from l12bench.model.priors import FIRST_SNR, Belief, Prior
from l12bench.operators import DenseSensing, Sensing
from l12bench.operators.unit_columns import with_unit_columns

_MARGIN = 1e-9  # keeps each divergence inside (0, 1), where the recursion is defined
_CG_TOLERANCE, _CG_STEPS = 1e-3, 30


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
        return posterior_means(problem, lambda A, b, prior: vamp(A, b, prior, self.damping))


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


class _Linear(NamedTuple):
    """With C = σ²I + t₂AAᴴ and e = b − Ar₂."""

    pull: Array  # AᴴC⁻¹e
    stiffness: float  # tr(AᴴC⁻¹A) / n
    misfit: float  # ‖C⁻¹e‖² for one column
    trace: float  # tr C⁻¹


def vamp(
    A: Sensing, b: Array, prior: Prior, damping: float = 0.8, snr: float = FIRST_SNR
) -> Iterator[Belief]:
    """Yield a belief each round. A has unit columns, and b a column for each right-hand side."""
    (m, n), power = A.shape, norm(b) ** 2 / b.size
    linear_step = _exact_step(A, b) if isinstance(A, DenseSensing) else _iterative_step(A, b)
    r2, t2, noise = np.zeros((n, b.shape[1]), b.dtype), prior.power, power / (1 + snr)
    floor, share = EPS**2 * power, 1.0
    while True:
        pull, stiffness, misfit, trace = linear_step(r2, t2, noise)
        r1, t1 = r2 + pull / stiffness, max(1 / stiffness - t2, _MARGIN * t2)
        # MacKay's form of the EM update: the same fixed point, reached much sooner.
        noise = min(max(noise * misfit / trace, floor), power)
        (x1, variance, inclusion), prior = prior.denoise(r1, t1)
        yield Belief(x1, variance, inclusion, noise, misfit * m / trace**2)
        alpha = min(max(variance.sum() / n / t1, _MARGIN), 0.99)
        r2 = r2 + share * ((x1 - alpha * r1) / (1 - alpha) - r2)
        t2 = max((share * (t1 * alpha / (1 - alpha)) ** 0.5 + (1 - share) * t2**0.5) ** 2, floor)
        share = damping


def orthogonal_rows(A: DenseSensing) -> tuple[Array, DenseSensing, Array]:
    """U, UᴴA and its squared row norms, rising, for the left singular vectors U of A's range."""
    return A.shared("orthogonal rows", lambda: _decompose(A))


def _decompose(A: DenseSensing) -> tuple[Array, DenseSensing, Array]:
    m, n = A.shape
    gram = upper_gram(A.matrix, of_rows=m <= n)
    values, vectors = eigh(gram, lower=False, driver="evd", overwrite_a=True, check_finite=False)
    kept = values > 10 * EPS * max(m, n) * values[-1]
    values, vectors = values[kept], np.asfortranarray(vectors[:, kept])
    left = vectors if m <= n else matmul(A.matrix, vectors) / np.sqrt(values)
    return left, DenseSensing(matmul(left, A.matrix, adjoint=True)), values


def _exact_step(A: DenseSensing, b: Array) -> Callable[[Array, float, float], _Linear]:
    (m, n), width = A.shape, b.shape[1]
    left, rows, values = orthogonal_rows(A)
    inside, spare = matmul(left, b, adjoint=True), m - len(values)
    outside = norm(b - matmul(left, inside)) ** 2 if spare else 0.0

    def step(r2: Array, t2: float, noise: float) -> _Linear:
        weights = 1 / (noise + t2 * values)
        solved = weights[:, None] * (inside - rows.dot_each(r2))
        misfit = (norm(solved) ** 2 + outside / noise**2) / width
        stiffness, trace = inner(values, weights) / n, weights.sum() + spare / noise
        return _Linear(rows.adjoint_each(solved), stiffness, misfit, trace)

    return step


def _iterative_step(A: Sensing, b: Array) -> Callable[[Array, float, float], _Linear]:
    m, n = A.shape
    probe = np.random.default_rng(0).choice([-1.0, 1.0], m).astype(b.dtype)
    probed = np.zeros_like(probe)

    def step(r2: Array, t2: float, noise: float) -> _Linear:
        nonlocal probed
        ratio = noise / t2
        system = LinearOperator((m, m), lambda y: A.dot(A.adjoint(y)) + ratio * y, dtype=b.dtype)

        def solve(y: Array, start: Array | None = None) -> Array:
            return cg(system, y, x0=start, rtol=_CG_TOLERANCE, maxiter=_CG_STEPS)[0]

        solved = np.array([solve(column) for column in (b - A.dot_each(r2)).T]).T / t2
        probed = solve(probe, probed)
        trace = max(inner(probe, probed), _MARGIN) / t2
        stiffness = max(m - noise * trace, _MARGIN * m) / (t2 * n)
        return _Linear(A.adjoint_each(solved), stiffness, norm(solved) ** 2 / b.shape[1], trace)

    return step
