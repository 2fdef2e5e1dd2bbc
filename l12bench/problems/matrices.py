"""Random sensing matrices, column-major without a copy."""

import numpy as np

from l12bench.linalg import Array


def gaussian_matrix(m: int, n: int, rng: np.random.Generator) -> Array:
    """Independent N(0, 1/m) entries."""
    transpose = rng.standard_normal((n, m))
    transpose /= np.sqrt(m)
    return transpose.T


def cosine_matrix(m: int, n: int, rng: np.random.Generator, oversampling: float = 1) -> Array:
    """cos(2π j ξ_i / F) / √m for j = 1…n, with ξ_i uniform on [0, 1]."""
    transpose = np.outer(np.arange(1, n + 1), 2 * np.pi * rng.random(m) / oversampling)
    np.cos(transpose, out=transpose)
    transpose /= np.sqrt(m)
    return transpose.T
