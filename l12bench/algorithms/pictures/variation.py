"""The total-variation denoiser, as steps that go on from one call to the next."""

import numpy as np

from l12bench.algorithms.proximal.fista import momentum_weights
from l12bench.linalg import Array

_DUAL_STEPS = 12  # this sets the speed of a splitting, not its limit


class VariationDenoiser:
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
