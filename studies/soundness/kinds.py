"""Kinds of problem that the suite lacks. Each function draws A, b and the true x."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import fft, signal, sparse
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array
from l12bench.problems import dictionaries, matrices
from studies.soundness.sweep import Rng, noisy, spikes

Drawn = tuple[Any, Array, Array]
Kind = Callable[[Rng], Drawn]


def _measured(A: Any, x: Array, snr: float, rng: Rng) -> Drawn:
    return A, noisy(A @ x, snr, rng), x


def _operator(shape: tuple[int, int], forward: Any, adjoint: Any) -> LinearOperator:
    return LinearOperator(
        shape, lambda x: forward(x.ravel()), lambda y: adjoint(y.ravel()), dtype=float
    )


def _cosines(n: int) -> Array:
    return fft.idct(np.eye(n), axis=0, norm="ortho")


def _pulse(kernel: str = "ricker", width: float = 3) -> Array:
    return dictionaries.KERNELS[kernel](np.arange(-6 * width, 6 * width + 1) / width)


def convolution(n: int, pulse: Array, container: str) -> Any:
    """As an array, a sparse matrix, or an operator that uses the FFT."""
    if container == "operator":
        products = (partial(signal.fftconvolve, in2=h, mode="same") for h in (pulse[::-1], pulse))
        return _operator((n, n), *products)
    offsets = np.arange(len(pulse)) - len(pulse) // 2
    A = sparse.diags_array(list(pulse), offsets=list(offsets), shape=(n, n)).tocsc()
    return A.toarray() if container == "array" else A


def trace(rng: Rng, n: int = 512, container: str = "sparse") -> Drawn:
    """A spike in every 40 samples, under a Ricker wavelet, at 35 dB."""
    return _measured(convolution(n, _pulse(), container), spikes(n, n // 40, rng), 35, rng)


# Problems that can be drawn at any size. Each takes the factor on its length.
SCALABLE: dict[str, Callable[[Rng, int], Drawn]] = {
    "deconvolution": lambda rng, k: trace(rng, 512 * k),
    "Gaussian": lambda rng, k: _measured(
        matrices.gaussian_matrix(100 * k, 250 * k, rng), spikes(250 * k, 12 * k, rng), 30, rng
    ),
    "correlated": lambda rng, k: _measured(
        matrices.correlated_matrix(100 * k, 250 * k, rng, 0.9),
        spikes(250 * k, 10 * k, rng),
        40,
        rng,
    ),
    "ill-conditioned": lambda rng, k: _measured(
        matrices.conditioned_matrix(100 * k, 250 * k, rng, 1e3),
        spikes(250 * k, 10 * k, rng),
        60,
        rng,
    ),
    "steps": lambda rng, k: _measured(
        dictionaries.step_matrix(128 * k), spikes(128 * k, 5 * k, rng), 50 + 10 * np.log10(k), rng
    ),
    "expander": lambda rng, k: _measured(
        matrices.expander_matrix(200 * k, 800 * k, rng, 8), spikes(800 * k, 20 * k, rng), 40, rng
    ),
}


def _heavy_tailed(n: int, rng: Rng) -> Array:
    return rng.standard_t(1.5, n).clip(-100, 100)


def _mixtures(rng: Rng, length: int, snr: float = np.inf) -> Drawn:
    angles = np.sort(rng.uniform(0, 0.4, 3)) + (0, 0.5, 1.0)
    mix = np.array([np.cos(angles), np.sin(angles)])
    A = _operator(
        (2 * length, 3 * length),
        lambda x: (mix @ fft.idct(x.reshape(3, -1), norm="ortho")).ravel(),
        lambda y: (mix.T @ fft.dct(y.reshape(2, -1), norm="ortho")).ravel(),
    )
    return _measured(A, _heavy_tailed(3 * length, rng), snr, rng)


def _oversampled(rng: Rng, m: int) -> Drawn:
    A = _operator(
        (m, 3 * m), lambda x: fft.idct(x, norm="ortho")[:m], partial(fft.dct, n=3 * m, norm="ortho")
    )
    return _measured(
        A, rng.permutation(rng.choice([-1, 1], 3 * m) / np.arange(1, 3 * m + 1)), 40, rng
    )


def _cosines_and_spikes(rng: Rng, m: int) -> Drawn:
    A = _operator(
        (m, 2 * m),
        lambda x: fft.idct(x[:m], norm="ortho") + x[m:],
        lambda y: np.r_[fft.dct(y, norm="ortho"), y],
    )
    return _measured(A, _heavy_tailed(2 * m, rng), 50, rng)


# Compressible signals in operators. Each takes a size.
COMPRESSIBLE: dict[str, Callable[[Rng, int], Drawn]] = {
    "three sources, two mixtures": _mixtures,
    "the same at 25 dB": partial(_mixtures, snr=25),
    "subsampled DCT": lambda rng, m: _measured(
        matrices.partial_dct(m, 4 * m, rng), _heavy_tailed(4 * m, rng), 40, rng
    ),
    "oversampled DCT": _oversampled,
    "cosines and spikes": _cosines_and_spikes,
    "expander": lambda rng, m: _measured(
        matrices.expander_matrix(m, 3 * m, rng, 6), _heavy_tailed(3 * m, rng), 40, rng
    ),
}


# Ways to turn m rows into more, which hold no more. Each gives the matrix that does it.
ROW_MAPS: dict[str, Callable[[int, Rng], Array]] = {
    "repeated": lambda m, rng: np.eye(m)[np.r_[np.arange(m), rng.integers(0, m, 2 * m)]],
    "padded with zeros": lambda m, rng: rng.permutation(np.eye(3 * m, m)),
    "rotated into more": lambda m, rng: np.linalg.qr(rng.standard_normal((2 * m, m)))[0],
    "mixed into 1.5 times as many": lambda m, rng: rng.standard_normal((3 * m // 2, m)),
    "mixed into 4 times as many": lambda m, rng: rng.standard_normal((4 * m, m)),
}


def _drift(rng: Rng, A: Array, s: int, step: float) -> Drawn:
    x = spikes(A.shape[1], s, rng)
    return A, A @ x + step * signal.lfilter([1], [1, -0.98], rng.standard_normal(len(A))), x


def _growing_noise(rng: Rng) -> Drawn:
    A, _, x = trace(rng, container="array")
    return A, A @ x + np.geomspace(1e-3, 0.1, len(A)) * rng.standard_normal(len(A)), x


def _clipped(rng: Rng) -> Drawn:
    A, b, x = _measured(rng.standard_normal((120, 240)), spikes(240, 10, rng), 40, rng)
    return A, b.clip(*np.quantile(b, [rng.choice([0, 0.2]), 0.8])), x


def _gap(rng: Rng, snr: float) -> Drawn:
    n, start = 256, rng.integers(40, 160)
    x = np.r_[
        rng.standard_normal(60), 0.3 * rng.standard_normal(n - 60) * 0.85 ** np.arange(n - 60)
    ]
    return _measured(np.delete(_cosines(n), np.s_[start : start + 50], axis=0), x, snr, rng)


def _gap_in_a_trace(rng: Rng) -> Drawn:
    A, b, x = trace(rng, container="array")
    return np.delete(A, np.s_[200:320], axis=0), np.delete(b, np.s_[200:320]), x


def _derivative(rng: Rng) -> Drawn:
    """A Van der Pol oscillator's acceleration, from differences of its sampled velocity."""
    from scipy.integrate import solve_ivp

    times = np.arange(0, 30, 0.05)
    states = solve_ivp(
        lambda _, u: (u[1], 2 * (1 - u[0] ** 2) * u[1] - u[0]),
        (0, 30),
        rng.normal(0, 2, 2),
        t_eval=times,
        rtol=1e-9,
        atol=1e-9,
    ).y.T
    A, x = dictionaries.monomials_at(states, 4), np.zeros(15)
    x[[1, 2, 7]] = -1, 2, -2
    return A, np.gradient(states[:, 1], times), x


def _tones(rng: Rng, oversampling: int) -> Drawn:
    """The truth has each tone at the nearest frequency of the grid."""
    times, n = rng.random(120), 200 * oversampling
    frequencies, sizes = rng.uniform(10, 190, 3), np.exp(2j * np.pi * rng.random(3))
    x = np.zeros(n, complex)
    x[np.rint(oversampling * frequencies).astype(int)] = sizes
    A = np.exp(2j * np.pi * np.outer(times, np.arange(n) / oversampling))
    return A, noisy(np.exp(2j * np.pi * np.outer(times, frequencies)) @ sizes, 40, rng), x


def _dummies(rng: Rng, m: int, n: int) -> Drawn:
    A = np.c_[np.eye(4)[rng.integers(0, 4, m)], rng.standard_normal((m, n))]
    x = np.r_[rng.standard_normal(4), spikes(n, 3, rng)]
    return A, A @ x + 3 + 0.1 * rng.standard_normal(m), x


# Each with the words by which a warning names its cause.
WRONG_MODELS: dict[str, tuple[Kind, str]] = {
    "drift, on cosines": (lambda rng: _drift(rng, _cosines(256)[:200], 6, 0.02), "drift"),
    "drift, on a trace": (
        lambda rng: _drift(rng, convolution(400, _pulse(), "array"), 10, 0.01),
        "drift",
    ),
    "drift, on a blur": (
        lambda rng: _drift(rng, convolution(256, _pulse("gaussian", 2), "array"), 8, 0.01),
        "drift",
    ),
    "drift, on random columns": (
        lambda rng: _drift(rng, rng.standard_normal((128, 256)), 10, 0.05),
        "drift",
    ),
    "noise that grows": (_growing_noise, "not of one size"),
    "clipping": (_clipped, "clipped"),
    "a long gap, without noise": (partial(_gap, snr=np.inf), "gap"),
    "a long gap, at 40 dB": (partial(_gap, snr=40), "gap"),
    "a long gap in a trace": (_gap_in_a_trace, "gap"),
    "a numerical derivative": (_derivative, "derivative"),
    "tones off the grid": (partial(_tones, oversampling=1), "off the grid"),
    "tones off a finer grid": (partial(_tones, oversampling=4), "off the grid"),
    "dummy columns, tall": (partial(_dummies, m=200, n=20), "dummy"),
    "dummy columns, wide": (partial(_dummies, m=80, n=200), "dummy"),
}
