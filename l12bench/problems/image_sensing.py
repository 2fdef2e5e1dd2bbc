"""Fast measurements of an image, as matrix-free operators on its wavelet coefficients."""

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator

from l12bench.linalg import Array
from l12bench.problems.wavelets import WaveletBasis

_CENTRE_WIDTH = 0.05  # in cycles a pixel: the sampling density is flat within it


def dct_operator(basis: WaveletBasis, m: int, rng: np.random.Generator) -> LinearOperator:
    """Random signs, an orthonormal DCT, then m of its coefficients at random."""
    signs = rng.choice([-1.0, 1.0], basis.shape)
    kept = np.sort(rng.choice(signs.size, m, replace=False))

    def forward(x: Array) -> Array:
        return fft.dctn(signs * basis.synthesise(x), norm="ortho", overwrite_x=True).take(kept)

    def adjoint(y: Array) -> Array:
        spectrum = _scatter(y, kept, basis.shape, float)
        return basis.analyse(signs * fft.idctn(spectrum, norm="ortho", overwrite_x=True))

    return LinearOperator((m, signs.size), forward, adjoint, dtype=float)


def fourier_operator(basis: WaveletBasis, m: int, rng: np.random.Generator) -> LinearOperator:
    """m samples of the orthonormal Fourier transform, denser near the centre of k-space."""
    radius = np.hypot.outer(*map(fft.fftfreq, basis.shape)).reshape(-1)
    density = (1 + radius / _CENTRE_WIDTH) ** -3.0
    # The m smallest of these keys are a weighted sample without replacement.
    keys = rng.exponential(size=radius.size) / density
    keys[0] = 0  # always measure the mean
    kept = np.sort(np.argsort(keys)[:m])

    def forward(x: Array) -> Array:
        return fft.fft2(basis.synthesise(x), norm="ortho").take(kept)

    def adjoint(y: Array) -> Array:
        return basis.analyse(fft.ifft2(_scatter(y, kept, basis.shape, complex), norm="ortho"))

    return LinearOperator((m, radius.size), forward, adjoint, dtype=complex)


def _scatter(samples: Array, kept: Array, shape: tuple[int, ...], dtype: type) -> Array:
    spectrum: Array = np.zeros(shape, dtype)
    spectrum.reshape(-1)[kept] = samples.reshape(-1)
    return spectrum
