"""EM-AMP: approximate message passing that learns a Bernoulli–Gaussian prior and the noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.bayesian.amp import minimax_threshold
from l12bench.algorithms.sparsity import inverse_norms
from l12bench.common.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import EPS, Array, inner, is_complex, norm
from l12bench.model.priors import FIRST_SNR

_LARGEST_DELTA = 0.9  # of m/n, for the first rate: at 1 the prior would have no spike to learn
_RATE_MARGIN = 1e-9  # keeps the prior's odds finite
_SURE = 100.0  # log odds beyond which exp would only overflow, or give slow subnormals
_DIVERGED = 4.0  # ‖z‖ / ‖b‖. State evolution keeps it under 1
# z cycles if, over so many undamped steps, its path has not shrunk to a share of the last such
# path, and has led under that share of its length away. EM's slow drift is straight.
_WINDOW, _CYCLE = 20, 0.5
_LEAST_DAMPING = 1 / 64  # below it, the default budget allows no progress


class BernoulliGaussian(NamedTuple):
    """x_j is N(`mean`, `variance`) with probability `rate`, and otherwise 0."""

    rate: float
    mean: complex
    variance: float

    def denoise(self, r: Array, blur: float) -> tuple[Array, float, "BernoulliGaussian"]:
        """E[x | r] for r = x + N(0, `blur`), the sum of its variances, and the EM update."""
        half, total = (1.0 if is_complex(r) else 0.5), self.variance + blur
        spread = self.variance * blur / total
        slab: Array = r * (self.variance / total)  # the mean, given that x_j is not 0
        slab += self.mean * blur / total
        squares = (slab * slab.conj()).real if is_complex(r) else slab * slab
        against = math.log((1 - self.rate) / self.rate)
        against += half * (math.log(total / blur) + abs(self.mean) ** 2 / self.variance)
        # In place: with a million unknowns, these passes cost as much as a fast transform.
        odds = squares * (-half / spread)
        odds += against
        np.exp(np.clip(odds, -_SURE, _SURE, out=odds), out=odds)
        chance = np.reciprocal(odds + 1)
        count = float(chance.sum())
        squares *= chance
        # 1 − chance is odds·chance, which does not cancel where x_j is surely not 0.
        odds *= chance
        variances = count * spread + inner(odds, squares)
        slab *= chance
        mean = slab.sum() / count
        variance = max(float(squares.sum()) / count - abs(mean) ** 2, 0) + spread
        rate = min(max(count / len(r), _RATE_MARGIN), 1 - _RATE_MARGIN)
        # A slab far narrower than its mean would lose the odds to rounding.
        variance = max(variance, math.sqrt(EPS) * abs(mean) ** 2, EPS * blur)
        return slab, variances, BernoulliGaussian(rate, mean, variance)

    def toward(self, other: "BernoulliGaussian", share: float) -> "BernoulliGaussian":
        """The prior that lies this share of the way to another."""
        return BernoulliGaussian(
            self.rate + share * (other.rate - self.rate),
            self.mean + share * (other.mean - self.mean),
            self.variance + share * (other.variance - self.variance),
        )


def l1_limit(delta: float) -> float:
    """The largest s/n that ℓ1 minimisation recovers from m = δn measurements."""
    alpha = minimax_threshold(delta)
    risk = (1 + alpha**2) * math.erfc(alpha / math.sqrt(2))
    risk -= alpha * math.sqrt(2 / math.pi) * math.exp(-(alpha**2) / 2)
    return (delta - risk) / (1 + alpha**2 - risk)


class _State(NamedTuple):
    x: Array  # for unit columns
    z: Array
    doubt: float  # ν, the posterior variance of an entry of Ax
    noise: float  # ψ
    prior: BernoulliGaussian


@dataclass(frozen=True)
class EMAMP(Iterative):
    """AMP with a Bernoulli–Gaussian prior, which is learned with the noise by EM.

    Parameters
    ----------
    damping : float
        The share of each update that is taken at first, in (0, 1].

    Notes
    -----
    With the columns scaled to unit norm, a noise variance ψ, and τ = ν + ψ, from z = b::

        ψ = ψ‖z‖²/mτ
        r = x + Aᴴz
        x = E[x | r], for r = x + N(0, τ)
        z = b − Ax + z Σ Var[x_j | r] / mτ
        ν = Σ Var[x_j | r] / m

    Each step takes two products, and one EM update of the prior's rate, mean and variance. The
    update of ψ is Krzakala and others' form of EM's. It has the same fixed points, and does not
    crawl where ψ ≪ ν. The start is Vila and Schniter's: 20 dB, and the most nonzeros that ℓ1
    recovers.

    The theory needs independent entries of mean zero. If z cycles, the damping is halved. If z
    diverges, the run also returns to its least ‖z‖. Below a damping of 1/64 it ends, as not
    converged. λ plays no part.

    References
    ----------
    J. Vila and P. Schniter, "Expectation-maximization Bernoulli-Gaussian approximate message
    passing", Asilomar Conference on Signals, Systems and Computers, 2011.

    J. Vila and P. Schniter, "Expectation-maximization Gaussian-mixture approximate message
    passing", IEEE Trans. Signal Process. 61(19), 2013.

    F. Krzakala, M. Mézard, F. Sausset, Y. Sun and L. Zdeborová, "Probabilistic reconstruction in
    compressed sensing: algorithms, phase diagrams, and threshold achieving matrices", J. Stat.
    Mech., 2012.
    """

    damping: float = 1.0

    tuning = None

    def check(self, A: Any) -> None:
        require_number("damping", self.damping, 0, 1, high_allowed=True)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        A, b, _, _ = problem
        m, scales = len(b), inverse_norms(A)
        if not (n := int(np.count_nonzero(scales))):
            return
        live = slice(None) if n == len(scales) else scales.nonzero()[0]
        scales, energy = scales[live], norm(b) ** 2

        def signal(x: Array) -> Array:
            return scales * x if isinstance(live, slice) else A.embed(live, scales * x)

        noise, rate = energy / m / (1 + FIRST_SNR), l1_limit(min(m / n, _LARGEST_DELTA))
        rate = max(rate, _RATE_MARGIN)
        prior = BernoulliGaussian(rate, 0.0, (energy - m * noise) / (n * rate))
        state = best = _State(np.zeros(n, A.dtype), b, energy / m - noise, noise, prior)
        damping, least = self.damping, norm(b)
        origin, steps, path, last_path = b, 0, 0.0, math.inf
        while True:
            z, noise = state.z, state.noise
            noise *= 1 - damping + damping * norm(z) ** 2 / (m * (state.doubt + noise))
            noise = max(noise, EPS**2 * energy)
            blur = state.doubt + noise
            r = A.adjoint(z)[live] * scales
            r += state.x
            x, variances, prior = state.prior.denoise(r, blur)
            doubt = state.doubt + damping * (variances / m - state.doubt)
            if damping < 1:
                x, prior = state.x + damping * (x - state.x), state.prior.toward(prior, damping)
            estimate = signal(x)
            z = b - A.dot(estimate) + doubt / blur * z
            if damping < 1:
                z = state.z * ((1 - damping) * (doubt + noise) / blur) + damping * z
            length, steps, path = norm(z), steps + 1, path + norm(z - state.z)
            state = _State(x, z, doubt, noise, prior)
            if length < least:
                best, least = state, length
            diverges, cycles = not length <= _DIVERGED * norm(b), False
            if diverges:
                state, estimate = best, signal(best.x)
            if diverges or steps * damping >= _WINDOW:
                cycles = path > _CYCLE * last_path and norm(z - origin) < _CYCLE * path
                last_path = math.inf if diverges or cycles else path
                origin, steps, path = state.z, 0, 0.0
            damping /= 2 if diverges or cycles else 1
            yield Iterate(estimate, at_target=not diverges, gave_up=damping < _LEAST_DAMPING)
