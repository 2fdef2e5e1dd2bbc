"""The nonzeros of sparse signals, and their noisy measurements."""

from collections.abc import Callable
from typing import Any

import numpy as np

from l12bench.linalg import Array, is_complex
from l12bench.operators import as_sensing


def _signs(rng: np.random.Generator, s: int) -> Array:
    return rng.choice([-1.0, 1.0], s)


LAWS: dict[str, Callable[[np.random.Generator, int], Array]] = {
    "normal": lambda rng, s: rng.standard_normal(s),
    "rademacher": _signs,
    "uniform": lambda rng, s: rng.uniform(-1, 1, s),
    "decades": lambda rng, s: _signs(rng, s) * 10 ** rng.uniform(-2, 1, s),
}


def measure(A: Any, x: Array, sigma: float, rng: np.random.Generator) -> Array:
    """b = Ax + σε, with ε standard normal, circular if A is complex."""
    noise: Array = rng.standard_normal(A.shape[0])
    if is_complex(A):
        noise = (noise + 1j * rng.standard_normal(A.shape[0])) / np.sqrt(2)
    return as_sensing(A).dot(x.astype(A.dtype)) + sigma * noise
