"""The eigenvalues of ΦᵀΦ, as far as averages over them need."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from l12bench.linalg import Array, inner, norm

ROUNDING = 1e-7  # relative, and also of a user's operator in single precision
_LANCZOS_STEPS = 24


class Spectrum(NamedTuple):
    """A quadrature rule for the eigenvalues of ΦᵀΦ: the mean of f is `weights @ f(values)`."""

    values: Array
    weights: Array

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    @property
    def gain(self) -> float:
        """A typical eigenvalue among the directions that are measured: 1 for orthonormal rows."""
        return float(self.weights @ self.values**2) / self.mean

    @property
    def is_flat(self) -> bool:
        """Whether all eigenvalues but 0 are equal, as for orthonormal rows."""
        return self.is_exact and np.count_nonzero(self.values > ROUNDING * self.gain) == 1

    @property
    def is_exact(self) -> bool:
        """Whether the eigenvalues are so few that conjugate gradients end exactly."""
        return len(self.values) < _LANCZOS_STEPS


def spectrum_of(product: Callable[[Array], Array], probe: Array) -> Spectrum:
    """By Lanczos from a random probe. Orthonormal rows take two steps, or three on k-space."""
    vector = probe / norm(probe)
    previous, beta = np.zeros_like(vector), 0.0
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    for _ in range(min(_LANCZOS_STEPS, vector.size)):
        image = product(vector)
        diagonal.append(inner(vector.ravel(), image.ravel()))
        image -= diagonal[-1] * vector + beta * previous
        beta = norm(image)
        off_diagonal.append(beta)
        if beta <= 10 * ROUNDING * max(diagonal):
            break
        previous, vector = vector, image / beta
    values, vectors = eigh_tridiagonal(diagonal, off_diagonal[:-1])
    return Spectrum(np.maximum(values, 0), vectors[0] ** 2)
