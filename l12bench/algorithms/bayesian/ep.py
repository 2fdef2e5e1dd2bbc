"""EP: expectation propagation, with a variance for each coefficient."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any

import numpy as np
from scipy.linalg import get_lapack_funcs, qr

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.bayesian.vamp import posterior_means
from l12bench.common.checks import InputError, require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import EPS, Array, cholesky, matmul, norm, triangular_product, upper_gram
from l12bench.model.priors import FIRST_SNR, Belief, Prior
from l12bench.operators import Sensing
from l12bench.operators.unit_columns import can_factorise

_WIDEST_SITE = 10.0  # times the slab's variance
# The widest negative and positive site over the cavity's variance, after each divergence. A wide
# site puts its centre far away, and on coherent columns several of those feed on each other.
_SITE_LIMITS = ((np.inf, np.inf), (3.0, np.inf), (3.0, 10.0), (1.0, 1.0))
_DIVERGED = 10.0  # the residual over ‖b‖: early rounds on coherent columns overshoot by less
_NARROWEST_SITE = 1e-6  # times the cavity's variance, which is as good as zero


@dataclass(frozen=True)
class EP(Iterative):
    """Expectation propagation with a learned Bernoulli–Gaussian prior, on normalised columns.

    Parameters
    ----------
    damping : float
        The share of each round's new moments that is taken, in (0, 1].

    Notes
    -----
    Each coefficient's prior is stood in for by a site N(r_j, d_j). With C = σ²I + A diag(d) Aᴴ,
    s_j = a_jᴴC⁻¹a_j and q = AᴴC⁻¹(b − Ar), a round is::

        cavity   t_j = 1/s_j − d_j,          c_j = r_j + q_j/s_j
        moments  x_j, v_j = mean and variance of the prior times N(c_j, t_j)
        site     1/d_j = 1/v_j − 1/t_j,      r_j = x_j + d_j(x_j − c_j)/t_j

    σ² and the prior are learned by EM. A round factorises C, so it costs m²n. A negative d_j
    is replaced by a wide one; if the rounds then diverge, they start again with narrower sites.

    References
    ----------
    A. Braunstein, A. P. Muntoni, A. Pagnani and M. Pieropan, "Compressed sensing
    reconstruction using expectation propagation", J. Phys. A 53(18), 2020.
    """

    damping: float = 0.5

    tuning = None

    def check(self, A: Any) -> None:
        require_number("damping", self.damping, 0, 1, high_allowed=True)
        if not can_factorise(A):
            m, n = A.shape
            raise InputError(f"EP factorises a dense matrix, and {m} x {n} is too large: use VAMP")

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        return posterior_means(problem, lambda A, b, prior: ep(A, b, prior, self.damping))


def ep(
    A: Sensing,
    b: Array,
    prior: Prior,
    damping: float = 0.5,
    snr: float = FIRST_SNR,
    rows: int | None = None,
    least_noise: float = 0.0,
) -> Iterator[Belief]:
    """Yield a belief each round. A is dense with unit columns; b has a column a right-hand side.

    `rows` is the number of independent measurements, if that is not the length of b. The noise's
    variance is kept at `least_noise` or more.
    """
    for limits in chain(_SITE_LIMITS, repeat(_SITE_LIMITS[-1])):
        for belief in _rounds(A, b, prior, damping, snr, limits, rows or len(b), least_noise):
            if not norm(b - A.dot_each(belief.mean)) <= _DIVERGED * norm(b):
                break
            yield belief
        yield belief._replace(mean=np.zeros_like(belief.mean), held_out=norm(b) ** 2 / b.size)


def _rounds(
    A: Sensing,
    b: Array,
    prior: Prior,
    damping: float,
    snr: float,
    limits: tuple[float, float],
    m: int,
    least_noise: float,
) -> Iterator[Belief]:
    n, width, power = A.shape[1], b.shape[1], norm(b) ** 2 / (m * b.shape[1])
    entries, outside = A.matrix, 0.0
    if len(b) > n:  # the rows beyond A's range only tell of the noise
        basis, entries = A.shared("triangle", lambda: qr(entries, mode="economic"))
        whole, b = b, matmul(basis, b, adjoint=True)
        entries, outside = np.asfortranarray(entries), norm(whole - matmul(basis, b)) ** 2
    centres, sites = np.zeros((n, width), b.dtype), np.full(n, prior.power)
    noise, spare = power / (1 + snr), m - len(b)
    while True:
        whitener, noise = _whitener(entries, sites, max(noise, least_noise))
        white = triangular_product(whitener, entries, adjoint=True)
        white_error = triangular_product(whitener, b - matmul(entries, centres), adjoint=True)
        stiffness = np.maximum(np.vecdot(white.T, white.T).real, EPS / (sites + power))
        blur = np.maximum(1 / stiffness - sites, EPS * sites)
        cavity = centres + matmul(white, white_error, adjoint=True) / stiffness[:, None]

        solved, diagonal = (
            triangular_product(whitener, white_error),
            np.vecdot(whitener, whitener).real,
        )
        misfit = (norm(solved) ** 2 + outside / noise**2) / width
        trace = diagonal.sum() + spare / noise
        held_out = (
            misfit * m / trace**2 if spare else norm(solved / diagonal[:, None]) ** 2 / b.size
        )
        noise = min(max(noise + noise**2 * (misfit - trace) / m, EPS**2 * power), power)

        moments, prior = prior.denoise(cavity, blur)
        yield Belief(*moments, noise, held_out, float((moments.variance / blur).sum()))
        trust = sites / (sites + blur)  # of the Gaussian marginal, from which the moments move
        mean = (1 - damping) * (centres + trust[:, None] * (cavity - centres))
        mean += damping * moments.mean
        variance = (1 - damping) * trust * blur + damping * moments.variance
        widest = _WIDEST_SITE * np.maximum(prior.power / prior.weights.sum(), moments.variance)
        precision = 1 / np.maximum(variance, _NARROWEST_SITE * np.minimum(blur, widest)) - 1 / blur
        widest = np.minimum(widest, np.where(precision < 0, *limits) * blur)
        sites = 1 / np.maximum(precision, 1 / widest)
        centres = mean + (sites / blur)[:, None] * (mean - cavity)


def _whitener(entries: Array, sites: Array, noise: float) -> tuple[Array, float]:
    """The upper triangle W with WWᴴ = C⁻¹, and the noise, raised if rounding needs it."""
    covariance = upper_gram(entries * np.sqrt(sites), of_rows=True)
    diagonal = covariance.diagonal().real.copy()
    noise = max(noise, 10 * EPS * diagonal.max())
    while True:
        np.fill_diagonal(covariance, diagonal + noise)
        if (factor := cholesky(covariance)) is not None:
            return get_lapack_funcs("trtri", [factor])(factor, overwrite_c=True)[0], noise
        noise *= 10
