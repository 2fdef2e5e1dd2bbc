"""TV: least squares with a total-variation penalty."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from l12bench.algorithms.base import Iterative
from l12bench.algorithms.fista import momentum_weights
from l12bench.algorithms.pictures.pixels import PixelProblem, require_layout
from l12bench.algorithms.pictures.rounds import Splitting, least_variance
from l12bench.checks import require_number
from l12bench.iteration import Iterate, Problem
from l12bench.linalg import Array

# These set the speed, not the limit.
_THRESHOLD = 0.05  # of the picture's contrast, in one denoising step
_DUAL_STEPS = 8


@dataclass(frozen=True)
class TV(Iterative):
    """Minimises ½‖Φu − b‖² + wλ Σ ‖∇u‖₂ over the pixels u, by ADMM. It needs a layout.

    Parameters
    ----------
    weight : float
        w. The objective's λ is scaled for wavelet coefficients, and is too large for gradients:
        at 0.1 the default λ suits little noise, and the settings' grid spans the best weights.

    Notes
    -----
    ∇ takes forward differences, with none across the border. A real image is kept real. From the
    best flat image, with y = 0::

        z = argmin ½‖Φz − b‖² + (ρ/2)‖z − (u − y)‖²     by conjugate gradients
        r = 1.5z − 0.5u + y
        u = argmin ½‖u − r‖² + (wλ/ρ) Σ ‖∇u‖₂           by fast projected gradient on its dual
        y = r − u

    Both inner solvers go on from where they ended in the last round.

    References
    ----------
    L. Rudin, S. Osher and E. Fatemi, "Nonlinear total variation based noise removal
    algorithms", Physica D 60, 1992.

    M. Afonso, J. Bioucas-Dias and M. Figueiredo, "Fast image recovery using variable splitting
    and constrained optimization", IEEE Trans. Image Process. 19(9), 2010.

    A. Beck and M. Teboulle, "Fast gradient-based algorithms for constrained total variation
    image denoising and deblurring problems", IEEE Trans. Image Process. 18(11), 2009.
    """

    weight: float = 0.1

    uses_layout = True

    def check(self, A: Any) -> None:
        require_number("weight", self.weight)
        require_layout("TV", A)

    def iterate(self, problem: Problem) -> Iterator[Iterate]:
        pixels, penalty = PixelProblem(problem), self.weight * problem.lmbd
        flat = pixels.flat_fit()
        fit = flat + pixels.move(flat, 1e-2 * pixels.spectrum.mean)
        contrast = math.sqrt(fit.var(axis=(1, 2)).mean() + least_variance(fit))
        rho = min(penalty / (_THRESHOLD * contrast), pixels.spectrum.gain)
        splitting, denoise = Splitting(pixels, fit), _Denoiser(pixels.shape, penalty / rho)
        while True:
            yield Iterate(pixels.coefficients(splitting.step(rho, denoise)))


class _Denoiser:
    """Steps toward the proximal map of threshold·TV, which is r − ∇ᵀp for the dual solution p."""

    def __init__(self, shape: tuple[int, ...], threshold: float) -> None:
        self._threshold = threshold
        self._dual: Array = np.zeros((2, *shape), np.float32)

    def __call__(self, noisy: Array) -> Array:
        # In units of the threshold p lies in the unit ball, where single precision will do.
        slopes = (_gradient(noisy) / self._threshold).astype(np.float32)
        ahead = self._dual
        for _, beta in zip(range(_DUAL_STEPS), momentum_weights(), strict=False):
            dual = ahead + (slopes - _gradient(_gradient_adjoint(ahead))) / 8  # ‖∇‖² < 8
            dual /= np.sqrt(np.maximum(np.einsum("ijkl,ijkl->kl", dual, dual), 1))
            ahead, self._dual = dual + beta * (dual - self._dual), dual
        return noisy - self._threshold * _gradient_adjoint(self._dual).astype(float)


def _gradient(u: Array) -> Array:
    slopes = np.zeros((2, *u.shape), u.dtype)
    np.subtract(u[:, 1:], u[:, :-1], out=slopes[0, :, :-1])
    np.subtract(u[:, :, 1:], u[:, :, :-1], out=slopes[1, :, :, :-1])
    return slopes


def _gradient_adjoint(slopes: Array) -> Array:
    u = -slopes[0] - slopes[1]
    u[:, 1:] += slopes[0, :, :-1]
    u[:, :, 1:] += slopes[1, :, :, :-1]
    return u
