"""AMP with a learned mixture prior, for many right-hand sides at once, on rough products."""

import math
from typing import NamedTuple

import numpy as np

from l12bench.common.progress import has_time
from l12bench.linalg import Array, column_dots
from l12bench.model.mixture import Mixture
from l12bench.operators.rough import Rough

_FIRST_RATE = 0.15  # nonzeros for each measurement
_ROUNDS = 120  # ten are usual, and near the limit of recovery about a hundred
# A step's square over the expected squared error. The error is then within 0.2% of its limit.
_SETTLED = 3e-3
_DAMPING, _LEAST_DAMPING = 0.8, 0.25  # each time that the steps turn back without shrinking
_DIVERGED = 4.0  # the blur over its first value: state evolution only lets it fall
_LEAST_BLUR = 1e-8  # over its first value: single precision ends there, and least squares goes on


class Estimates(NamedTuple):
    """What AMP ends on. Each field's last axis runs over the right-hand sides."""

    x: Array
    variance: Array
    probability: Array  # of being nonzero
    seen: Array  # x plus normal noise of variance `blur`, if the theory holds
    blur: Array
    freedom: Array  # the degrees of freedom of x
    noise: Array  # its variance
    is_settled: Array

    def of(self, sides: Array) -> "Estimates":
        """Those of some right-hand sides."""
        return Estimates(*(field[..., sides] for field in self))


class _State(NamedTuple):
    sides: Array
    b: Array
    z: Array  # the residual, with Onsager's correction
    centre: Array
    x: Array
    step: Array
    blur: Array
    damping: Array

    def of(self, sides: Array) -> "_State":
        return _State(*(field.T[sides].T for field in self))


def mixture_amp(A: Rough, b: Array, rows: int, is_orthogonal: bool) -> Estimates:
    """Estimate each column of x from that of b, with a prior and a noise level of its own.

    Parameters
    ----------
    A : Rough
        With unit columns that are unrelated to each other.
    b : ndarray
        A column of unit length for each right-hand side.
    rows : int
        The number of independent measurements.
    is_orthogonal : bool
        Whether AAᴴ is a multiple of I.

    Notes
    -----
    With d = Σ Var[x_j | r] / τ, and κ = d/n for orthogonal rows or else 0::

        r = c + Aᴴz
        x = E[x | r], for r = x + N(0, τ)
        z = (b − Ax + (d/m − κ) z) / (1 − κ)
        c = (x − κr) / (1 − κ)
        τ = ‖z‖²/m − τκ / (1 − κ)

    For κ = 0 this is AMP. For orthogonal rows it is VAMP, whose linear step then has a closed
    form. The prior starts with one slab, and gets more if the settled r shows that it needs them.
    A right-hand side leaves the products as soon as it has settled.

    References
    ----------
    J. Vila and P. Schniter, "Expectation-maximization Gaussian-mixture approximate message
    passing", IEEE Trans. Signal Process. 61(19), 2013. J. Ma, X. Yuan and L. Ping, "Turbo
    compressed sensing with partial DFT sensing matrix", IEEE Signal Process. Lett. 22(2), 2015.
    """
    (n, k), b = (A.shape[1], b.shape[1]), b.astype(A.dtype, order="F")
    zeros, ones = np.zeros((n, k), A.dtype, order="F"), np.ones((1, k))
    rate = _FIRST_RATE * min(rows / n, 1)
    prior = Mixture(rate * ones, np.zeros((1, k), np.result_type(b, float)), ones / (n * rate))
    blur = ones[0] / rows * (1 - rows / n * is_orthogonal)
    passing = _Passing(A, rows, is_orthogonal, k)
    with np.errstate(all="ignore"):
        state = _State(np.arange(k), b, b, zeros, zeros, zeros, blur, ones[0])
        state, prior = passing.run(state, prior)
        settled = passing.found.of(state.sides)
        for sides, richer in prior.enriched(settled.seen, settled.blur):
            passing.run(state.of(sides), richer)
    return passing.found


class _Passing:
    """Runs the rounds, and keeps in `found` where each right-hand side last ended."""

    def __init__(self, A: Rough, rows: int, is_orthogonal: bool, k: int) -> None:
        self.A, self.rows, self.is_orthogonal = A, rows, is_orthogonal
        x, seen = (np.zeros((A.shape[1], k), A.dtype, order="F") for _ in range(2))
        variance, probability = np.zeros_like(x.real), np.zeros_like(x.real)
        blur, freedom, noise = np.zeros((3, k))
        self.found = Estimates(
            x, variance, probability, seen, blur, freedom, noise, np.zeros(k, bool)
        )

    def run(self, state: _State, prior: Mixture) -> tuple[_State, Mixture]:
        """Returns the right-hand sides that have settled, ready for another round."""
        A, m, ends = self.A, self.rows, []
        single, last = self.found.variance.dtype, np.full(len(state.sides), np.inf)
        for rounds_left in range(_ROUNDS)[::-1]:
            seen, blur = A.adjoint(state.z), state.blur
            seen += state.centre
            shares = prior.shares(seen, blur)
            x, variance = prior.moments(seen, blur, shares)
            error, step = variance.sum(axis=0).astype(float), x - state.x
            length, freedom = column_dots(step, step).real / error, error / blur
            known = freedom / len(x) * self.is_orthogonal
            memory = np.minimum((freedom / m - known) / (1 - known), 0.95)
            is_settled = length < _SETTLED * state.damping**2
            is_over = is_settled | ~(blur * m > _LEAST_BLUR) | ~(blur * m < _DIVERGED)
            is_over |= not (rounds_left and has_time("AMP"))
            if is_over.any():
                noise = blur * (1 - memory)
                ended = x, variance, 1 - shares.spike, seen, blur, freedom, noise, is_settled
                # A richer prior that does not settle leaves the answer of the one before.
                is_new = is_over & (is_settled | ~self.found.is_settled[state.sides])
                for field, values in zip(self.found, ended, strict=True):
                    field[..., state.sides[is_new]] = values[..., is_new]
                ends.append((state._replace(x=x).of(is_settled), prior.of(is_settled)))
                if is_over.all():
                    break
            prior = prior.learned(seen, blur, shares)
            turns_back = (column_dots(step, state.step).real < 0) & (length > 0.5 * last)
            damping = np.maximum(state.damping * np.where(turns_back, _DAMPING, 1), _LEAST_DAMPING)
            z, centre = state.b - A.dot_within(x, math.sqrt(blur.min() * m)), x
            if self.is_orthogonal:
                z /= (1 - known).astype(single)
                centre = (x - known.astype(single) * seen) / (1 - known).astype(single)
            z += memory.astype(single) * state.z
            if (damping < 1).any():
                rest = (1 - damping).astype(single)
                z, centre = z + rest * (state.z - z), centre + rest * (state.centre - centre)
            power = column_dots(z, z).real.astype(float) / m
            blur = np.maximum(power - blur * known / (1 - known), power * (1 - m / len(x)))
            state, last = _State(state.sides, state.b, z, centre, x, step, blur, damping), length
            if is_over.any():
                state, prior, last = state.of(~is_over), prior.of(~is_over), last[~is_over]
        states, priors = zip(*ends, strict=True)
        return _State(*_joined(states)), Mixture(*_joined(priors))


def _joined(parts: tuple[tuple[Array, ...], ...]) -> list[Array]:
    return [np.concatenate([one.T for one in field]).T for field in zip(*parts, strict=True)]
