"""Random problems over shape, container, field, noise and coherence, and what must hold on all."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy import sparse
from scipy.linalg import toeplitz
from scipy.sparse.linalg import LinearOperator

from l12bench import Recovery, ReliabilityWarning, recover
from l12bench.linalg import Array
from l12bench.problems import matrices

Rng = np.random.Generator


def _twins(m: int, n: int, rng: Rng) -> Array:
    A = rng.standard_normal((m, n))
    A[:, 1::2] = A[:, : n - 1 : 2] + rng.choice([0, 1e-8, 0.01, 0.3]) * A[:, 1::2]
    return A


def _low_rank(m: int, n: int, rng: Rng) -> Array:
    rank = max(int(min(m, n) * rng.uniform(0.2, 0.9)), 1)
    return rng.standard_normal((m, rank)) @ rng.standard_normal((rank, n))


def _blur(m: int, n: int, rng: Rng) -> Array:
    offsets = np.linspace(0, n - 1, m)[:, None] - np.arange(n)
    return np.exp(-np.minimum((offsets / (rng.uniform(1, 3) * max(n / m, 1))) ** 2 / 2, 700))


MATRICES: dict[str, Callable[[int, int, Rng], Array]] = {
    "Gaussian": matrices.gaussian_matrix,
    "correlated": lambda m, n, rng: matrices.correlated_matrix(m, n, rng, rng.uniform(0.5, 0.99)),
    "one factor": lambda m, n, rng: matrices.common_factor_matrix(
        m, n, rng, rng.uniform(0.3, 0.99)
    ),
    "cosines": lambda m, n, rng: matrices.cosine_matrix(m, n, rng, rng.choice([1, 3, 10])),
    "zeros and ones": lambda m, n, rng: matrices.mask_matrix(m, n, rng, rng.uniform(0.03, 0.5)),
    "far from zero": lambda m, n, rng: rng.normal(10 ** rng.uniform(0, 3), 1, (m, n)),
    "unequal": lambda m, n, rng: rng.standard_normal((m, n)) * 10 ** rng.uniform(-3, 3, n),
    "heavy tails": lambda m, n, rng: rng.standard_t(1.5, (m, n)),
    "steps": lambda m, n, _: toeplitz(np.ones(m), np.r_[1, np.zeros(n - 1)]),
    "twins": _twins,
    "low rank": _low_rank,
    "blur": _blur,
}


def as_operator(A: Array) -> LinearOperator:
    """One that overwrites its input, and hands out the same buffers every time."""
    images = [np.empty(size, A.dtype) for size in A.shape]

    def product(matrix: Array, image: Array, vector: Array) -> Array:
        image[:], vector[...] = matrix @ vector.ravel(), np.nan
        return image

    forward, adjoint = (A, images[0]), (A.conj().T, images[1])
    products = (lambda x: product(*forward, x)), (lambda y: product(*adjoint, y))
    return LinearOperator(A.shape, *products, dtype=A.dtype)


CONTAINERS: dict[str, Callable[[Array], Any]] = {
    "array": np.ascontiguousarray,
    "sparse": sparse.csr_array,
    "operator": as_operator,
}


class Case(NamedTuple):
    """A problem with its truth. `options` go to `recover`."""

    name: str
    A: Array
    b: Array
    x: Array
    options: dict[str, Any] = {}


def spikes(n: int, s: int, rng: Rng) -> Array:
    x = np.zeros(n)
    x[rng.choice(n, s, replace=False)] = rng.standard_normal(s)
    return x


def noisy(clean: Array, snr: float, rng: Rng) -> Array:
    """With white noise at `snr` dB."""
    noise = rng.standard_normal(clean.shape)
    if np.iscomplexobj(clean):
        noise = (noise + 1j * rng.standard_normal(clean.shape)) / math.sqrt(2)
    return clean + 10 ** (-snr / 20) * norm(clean) / math.sqrt(clean.size) * noise


def random_case(seed: int, most_entries: float = 4e4) -> Case:
    """From 9×4 and 17×4 up, tall or wide, from no noise to far more noise than signal."""
    rng = np.random.default_rng([seed, 1])
    m = int(np.exp(rng.uniform(math.log(9), math.log(most_entries / 4))))
    n = int(np.exp(rng.uniform(math.log(4), math.log(min(most_entries / m, 9000)))))
    if rng.random() < 0.5:  # as many in the range that is usual
        m = int(rng.uniform(0.2, 0.8) * most_entries**0.5)
        n = int(m * rng.uniform(0.5, 1) * most_entries / m**2)
    kind = str(rng.choice(list(MATRICES)))
    A = MATRICES[kind](m, n, rng)
    x = spikes(n, min(math.ceil(min(m, n) * rng.choice([0.02, 0.1, 0.25, 0.7])), n), rng)
    if is_complex := rng.random() < 0.25:
        A, x = A * np.exp(2j * np.pi * rng.random((m, 1))), x * np.exp(2j * np.pi * rng.random(n))
    snr = float(rng.choice([math.inf, 140, 80, 40, 20, 10, 0, -20]))
    options: dict[str, Any] = {}
    for name in ("intercept", "outliers", "positive")[: 3 - is_complex]:
        if rng.random() < 0.15:
            options[name] = name == "positive" or bool(rng.random() < 0.5)
    x = np.abs(x) if options.get("positive") else x
    name = f"{kind} {m}x{n}, s={np.count_nonzero(x)}, {snr} dB, {A.dtype}, {options}"
    return Case(name, A, noisy(A @ x, snr, rng), x, options)


def solved(A: Any, b: Array, **options: Any) -> Recovery:
    """Any warning but Auto's own is an error."""
    with warnings.catch_warnings(action="error"):
        warnings.simplefilter("ignore", ReliabilityWarning)
        return recover(A, b, **options)


def rel_err(x: Array, truth: Array) -> float:
    return float(norm(x - truth) / norm(truth))


def oracle_error(A: Any, b: Array, truth: Array) -> float:
    """RelErr of least squares on the true support."""
    on = np.flatnonzero(truth)
    block = sparse.csc_array(A)[:, on].toarray() if sparse.issparse(A) else A[:, on]
    scales = np.maximum(norm(block, axis=0), 1e-100)
    return rel_err(np.linalg.lstsq(block / scales, b)[0] / scales, truth[on])


def broken_properties(case: Case, containers: tuple[str, ...] = tuple(CONTAINERS)) -> list[str]:
    """Which of the promises that hold for every problem this one breaks."""
    _, A, b, truth, options = case
    broken, errors, all_warn = [], {}, True
    for container in containers:
        result = solved(CONTAINERS[container](A), b, **options)
        numbers = result.x, result.uncertainty, result.noise, result.estimated_error
        misfit = np.delete(A @ result.x + result.intercept - b, result.outliers)
        holds = {
            "finite": all(np.isfinite(values).all() for values in numbers),
            "no worse a fit than 0": norm(misfit) <= norm(b) * (1 + 1e-9),
            "chances": ((result.probability >= 0) & (result.probability <= 1 + 1e-9)).all(),
            "positive": not options.get("positive") or result.x.min() >= 0,
        }
        broken += [f"{container}: {name}" for name, kept in holds.items() if not kept]
        all_warn &= bool(result.doubts)
        errors[container] = rel_err(result.x, truth)
    target = max(2 * oracle_error(A, b, truth), 1e-9)
    # Where A does not determine x, one container may be lucky.
    if errors["array"] <= 0.6 * target < target < max(errors.values()) and not all_warn:
        broken.append(f"the container matters: {errors}")
    return broken
