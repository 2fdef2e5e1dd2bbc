"""The nonzeros of sparse signals, and their noisy measurements."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from l12bench.common.checks import InputError, require_number
from l12bench.linalg import Array, is_complex, norm
from l12bench.operators import as_sensing

COMPRESSIBLE = "compressible"
# In units of the clean measurements' RMS: well clear of the signal, as a glitch is.
OUTLIER_SIZES = (3.0, 10.0)


def _signs(rng: np.random.Generator, s: int) -> Array:
    return rng.choice([-1.0, 1.0], s)


def _power_law(rng: np.random.Generator, ranks: Array, s: int) -> Array:
    return _signs(rng, len(ranks)) / (1 + ranks / max(s, 1)) ** 2


LAWS: dict[str, Callable[[np.random.Generator, int], Array]] = {
    "normal": lambda rng, s: rng.standard_normal(s),
    "rademacher": _signs,
    "uniform": lambda rng, s: rng.uniform(-1, 1, s),
    "decades": lambda rng, s: _signs(rng, s) * 10 ** rng.uniform(-2, 1, s),
    "nonnegative": lambda rng, s: np.abs(rng.standard_normal(s)),
    COMPRESSIBLE: lambda rng, s: rng.permutation(_power_law(rng, np.arange(s), s)),
}


def signal_on(support: Array, values: Array, n: int, law: str, rng: np.random.Generator) -> Array:
    """These values on the support. Elsewhere zero, or the rest of a compressible law's decay."""
    x, s = np.zeros(n), len(support)
    x[support] = values
    if law == COMPRESSIBLE and s:
        x[x == 0] = rng.permutation(_power_law(rng, np.arange(s, n), s))
    return x


def separated_support(n: int, s: int, separation: float, rng: np.random.Generator) -> Array:
    """s of n positions, uniform over those at least `separation` apart."""
    require_number("separation", separation, low_allowed=True)
    # Draw from a shortened line, then put the gaps back.
    gap = max(math.ceil(separation) - 1, 0)
    room = n - gap * max(s - 1, 0)
    if room < s:
        raise InputError(f"s = {s} spikes at separation {separation} do not fit in n = {n}")
    return np.sort(rng.choice(room, s, replace=False)) + gap * np.arange(s)


def measure(A: Any, x: Array, sigma: float, rng: np.random.Generator) -> Array:
    """b = Ax + σε, with ε standard normal, circular if A is complex."""
    noise: Array = rng.standard_normal(A.shape[0])
    if is_complex(A):
        noise = (noise + 1j * rng.standard_normal(A.shape[0])) / np.sqrt(2)
    return as_sensing(A).dot(x.astype(A.dtype)) + sigma * noise


def clean_level(A: Any, x: Array) -> float:
    """The root mean square of Ax."""
    return norm(as_sensing(A).dot(x.astype(A.dtype))) / math.sqrt(A.shape[0])


def draw_outliers(m: int, share: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """This share of m rows, rounded up, and their errors in units of `clean_level`."""
    count = math.ceil(round(share * m, 9))
    rows = np.sort(rng.choice(m, count, replace=False))
    return rows, _signs(rng, count) * rng.uniform(*OUTLIER_SIZES, count)
