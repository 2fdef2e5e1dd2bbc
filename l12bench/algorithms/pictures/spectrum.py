"""The eigenvalues of ΦᵀΦ, as far as averages over them need."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from l12bench.linalg import EPS, Array, inner, norm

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
    *_, (diagonal, off_diagonal) = islice(_lanczos(product, probe), _LANCZOS_STEPS)
    return _rule(diagonal, off_diagonal[:-1])


def radau_rules(product: Callable[[Array], Array], start: Array, steps: int) -> Iterator[Spectrum]:
    """The eigenvalues as `start` weighs them, more finely after each so many steps of Lanczos.

    Those that are too small to resolve are put at 0. Once a rule is exact, it is repeated.
    """
    run = _lanczos(product, start)
    while True:
        for latest in islice(run, steps):
            diagonal, off_diagonal = latest
        # One more row, which makes the last pivot of the tridiagonal matrix 0.
        pivot, least = diagonal[0], EPS * max(diagonal) or 1.0
        for entry, beta in zip(diagonal[1:], off_diagonal, strict=False):
            pivot = entry - beta**2 / max(pivot, least)
        yield _rule([*diagonal, off_diagonal[-1] ** 2 / max(pivot, least)], off_diagonal)


def _lanczos(
    product: Callable[[Array], Array], probe: Array
) -> Iterator[tuple[list[float], list[float]]]:
    """The tridiagonal matrix so far, with the entry that links it to its next row."""
    vector = probe / norm(probe)
    previous, beta = np.zeros_like(vector), 0.0
    diagonal: list[float] = []
    off_diagonal: list[float] = []
    for _ in range(vector.size):
        image = product(vector)
        diagonal.append(inner(vector.ravel(), image.ravel()))
        image -= diagonal[-1] * vector + beta * previous
        beta = norm(image)
        off_diagonal.append(beta)
        yield diagonal, off_diagonal
        if beta <= 10 * ROUNDING * max(diagonal):
            return
        previous, vector = vector, image / beta


def _rule(diagonal: list[float], off_diagonal: list[float]) -> Spectrum:
    values, vectors = eigh_tridiagonal(diagonal, off_diagonal)
    return Spectrum(np.maximum(values, 0), vectors[0] ** 2)
