"""Fast measurements of an image, as matrix-free operators on its pixels or its coefficients."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import fft, sparse
from scipy.sparse.linalg import LinearOperator

from l12bench.common.checks import require_dense_fits
from l12bench.linalg import Array, matmul
from l12bench.operators.layout import Basis
from l12bench.problems.wavelets import WaveletBasis

Shape = tuple[int, ...]
Product = Callable[[Array], Array]

BLOCK = 33  # pixels a side, as in the tables published for Set11
# The rows of those tables' matrices, where they are not the nearest whole number.
_PUBLISHED_ROWS = {0.01: 10, 0.04: 43, 0.5: 545}
_CENTRE_WIDTH = 0.05  # in cycles a pixel: the sampling density is flat within it
_COIL_DISTANCE = 1.5  # from the picture's centre, in half sides: just beyond its corners


def scrambled_dct(shape: Shape, m: int, rng: np.random.Generator) -> LinearOperator:
    """Random signs, an orthonormal DCT, then m of its coefficients at random."""
    signs = rng.choice([-1.0, 1.0], shape)
    kept = np.sort(rng.choice(signs.size, m, replace=False))

    def forward(image: Array) -> Array:
        return fft.dctn(signs * image.reshape(shape), norm="ortho", overwrite_x=True).take(kept)

    def adjoint(y: Array) -> Array:
        return signs * fft.idctn(_scatter(y, kept, shape, float), norm="ortho", overwrite_x=True)

    return LinearOperator((m, signs.size), forward, adjoint, dtype=float)


def random_blocks(shape: Shape, delta: float, rng: np.random.Generator) -> LinearOperator:
    """One matrix of random orthonormal rows measures every block, at δ measurements a pixel.

    The picture is padded with zeros to whole blocks, below and to the right.
    """
    down, across = (-(-length // BLOCK) for length in shape)
    rows = _PUBLISHED_ROWS.get(delta, max(round(delta * BLOCK**2), 1))
    transpose = np.asfortranarray(np.linalg.qr(rng.standard_normal((BLOCK**2, rows)))[0])
    padding = (0, down * BLOCK - shape[0]), (0, across * BLOCK - shape[1])

    def forward(image: Array) -> Array:
        tiles = np.pad(image.reshape(shape), padding).reshape(down, BLOCK, across, BLOCK)
        columns = tiles.swapaxes(1, 2).reshape(-1, BLOCK**2).T
        return matmul(transpose, columns, adjoint=True).T.reshape(-1)

    def adjoint(y: Array) -> Array:
        tiles = matmul(transpose, y.reshape(-1, rows).T).T.reshape(down, across, BLOCK, BLOCK)
        return tiles.swapaxes(1, 2).reshape(down * BLOCK, -1)[: shape[0], : shape[1]].reshape(-1)

    m, n = rows * down * across, shape[0] * shape[1]
    return LinearOperator((m, n), forward, adjoint, dtype=float)


def random_k_space(shape: Shape, m: int, rng: np.random.Generator) -> LinearOperator:
    """m samples of the orthonormal Fourier transform, denser near the centre of k-space."""
    radius = np.hypot.outer(*map(fft.fftfreq, shape)).reshape(-1)
    return _k_space(shape, _denser_at_centre(radius, m, 3.0, rng))


def parallel_mri(
    shape: Shape, delta: float, coils: int, rng: np.random.Generator
) -> LinearOperator:
    """Each coil of a ring measures the same share δ of the rows of k-space, more near the centre.

    A coil's sensitivity falls as one over the distance, and its phase turns with the direction.
    At each pixel the squares of the sensitivities sum to 1.
    """
    require_dense_fits((math.prod(shape), coils), itemsize=16, way_out="Use fewer coils")
    down, across = (np.linspace(-1, 1, length) for length in shape)
    places = _COIL_DISTANCE * np.exp(2j * np.pi * np.arange(coils) / coils)[:, None, None]
    maps = places / (places - np.add.outer(1j * down, across))
    maps /= np.linalg.norm(maps, axis=0)
    conjugates, count = maps.conj(), max(round(delta * shape[0]), 1)
    rows = _denser_at_centre(np.abs(fft.fftfreq(shape[0])), count, 2.0, rng)

    def forward(image: Array) -> Array:
        lines = fft.fft(maps * image.reshape(shape), axis=1, norm="ortho", overwrite_x=True)
        return fft.fft(lines[:, rows], norm="ortho").reshape(-1)

    def adjoint(y: Array) -> Array:
        lines = np.zeros_like(maps)
        lines[:, rows] = fft.ifft(y.reshape(coils, count, -1), norm="ortho")
        return (conjugates * fft.ifft(lines, axis=1, norm="ortho", overwrite_x=True)).sum(axis=0)

    return LinearOperator((coils * count * shape[1], maps[0].size), forward, adjoint, dtype=complex)


def _denser_at_centre(radius: Array, count: int, power: float, rng: np.random.Generator) -> Array:
    """The places of a sample of these frequencies, whose density falls by this power."""
    density = (1 + radius / _CENTRE_WIDTH) ** -power
    # The smallest of these keys are a weighted sample without replacement.
    keys = rng.exponential(size=radius.size) / density
    keys[0] = 0  # always measure the mean
    return np.sort(np.argsort(keys)[:count])


def tomography(shape: Shape, views: int) -> LinearOperator:
    """Sums along parallel rays one pixel apart, from views at equal angles. ‖Φ‖ is about 1.

    A ray interpolates linearly between the two pixels that it passes in each row or column, as in
    P. Joseph, IEEE Trans. Med. Imaging 1(3), 1982. The detector spans the picture's diagonal.
    """
    n, bins = math.prod(shape), 2 * math.ceil(math.hypot(*shape) / 2) + 3
    require_dense_fits((n, 6 * views), way_out="Use fewer lines, or a smaller size")
    down, across = (np.arange(length) - (length - 1) / 2 for length in shape)
    angles = np.pi * np.arange(views) / views
    cosines, sines = np.cos(angles), np.sin(angles)
    centres = (across[:, None] * cosines - down[:, None, None] * sines + bins // 2)[..., None]
    nearest = np.floor(centres).astype(int) + np.arange(2)
    widths = np.maximum(np.abs(cosines), np.abs(sines))[:, None]
    lengths = np.maximum(1 - np.abs(nearest - centres) / widths, 0) / widths
    entries = lengths.ravel() / math.sqrt(views * max(shape))
    rays = (nearest + bins * np.arange(views)[:, None]).ravel()
    return _of_matrix(
        sparse.csc_array((entries, rays, 2 * views * np.arange(n + 1)), (views * bins, n))
    )


def bayer_mosaic(shape: Shape) -> LinearOperator:
    """One channel of each pixel: red and green in even rows, and green and blue in odd ones."""
    n = shape[0] * shape[1]
    channel = np.add.outer(np.arange(shape[0]) % 2, np.arange(shape[1]) % 2).ravel()
    return _of_matrix(sparse.eye_array(3 * n, format="csr")[3 * np.arange(n) + channel])


def on_each_channel(on_pixels: LinearOperator, channels: int) -> LinearOperator:
    """The same measurements of every channel. On both sides the channel varies fastest."""

    def each(product: Product) -> Product:
        return lambda values: np.stack(
            [np.ravel(product(part)) for part in values.reshape(-1, channels).T], axis=1
        )

    m, n = on_pixels.shape
    products = each(on_pixels.matvec), each(on_pixels.rmatvec)
    return LinearOperator((m * channels, n * channels), *products, dtype=on_pixels.dtype)


def within(on_pixels: LinearOperator, mask: Array) -> LinearOperator:
    """Φ of a picture that is first set to 0 outside this mask, in every channel."""
    kept = np.repeat(mask.ravel(), on_pixels.shape[1] // mask.size)
    return LinearOperator(
        on_pixels.shape,
        lambda image: on_pixels.matvec(kept * image.reshape(-1)),
        lambda y: kept * on_pixels.rmatvec(y).reshape(-1),
        dtype=on_pixels.dtype,
    )


def radial_k_space(shape: Shape, lines: int) -> LinearOperator:
    """The grid points of k-space nearest to lines through its centre, at equal angles."""
    sampled, (height, width) = np.zeros(shape, bool), shape
    lines = min(lines, 4 * (height + width))  # more would only cross the same points again
    for angle in np.pi * np.arange(lines) / lines:
        direction = np.array([height * np.sin(angle), width * np.cos(angle)])
        along = np.argmax(np.abs(direction))  # one point for each step on this axis
        steps = np.arange(-(shape[along] // 2), shape[along] // 2 + 1)
        rows, columns = np.rint(np.outer(direction / direction[along], steps)).astype(int)
        sampled[rows % height, columns % width] = True
    return _k_space(shape, np.flatnonzero(sampled))


def random_pixels(shape: Shape, m: int, rng: np.random.Generator) -> LinearOperator:
    """m of the pixels, at random: the others are missing."""
    n = shape[0] * shape[1]
    kept = np.sort(rng.choice(n, m, replace=False))
    return LinearOperator(
        (m, n),
        lambda image: image.take(kept),
        lambda y: _scatter(y, kept, shape, float),
        dtype=float,
    )


def gaussian_blur(shape: Shape, width: float) -> LinearOperator:
    """Periodic convolution with a Gaussian whose standard deviation is `width` pixels."""
    distances = np.hypot.outer(*(length * fft.fftfreq(length) for length in shape))
    with np.errstate(over="ignore"):
        spot = np.exp(-0.5 * (distances / width) ** 2)
    response = fft.rfft2(spot / spot.sum()).real

    def blur(image: Array) -> Array:
        return fft.irfft2(response * fft.rfft2(image.reshape(shape)), shape)

    return LinearOperator((spot.size, spot.size), blur, blur, dtype=float)


def on_coefficients(on_pixels: LinearOperator, basis: Basis, shape: Shape) -> LinearOperator:
    """A = ΦΨ: synthesise the image, then measure its pixels, row after row."""
    return LinearOperator(
        on_pixels.shape,
        lambda x: on_pixels.matvec(basis.synthesise(x).reshape(-1)),
        lambda y: basis.analyse(on_pixels.rmatvec(y).reshape(shape)),
        dtype=on_pixels.dtype,
    )


def dct_operator(basis: WaveletBasis, m: int, rng: np.random.Generator) -> LinearOperator:
    """`scrambled_dct` on wavelet coefficients."""
    return on_coefficients(scrambled_dct(basis.shape, m, rng), basis, basis.shape)


def fourier_operator(basis: WaveletBasis, m: int, rng: np.random.Generator) -> LinearOperator:
    """`random_k_space` on wavelet coefficients."""
    return on_coefficients(random_k_space(basis.shape, m, rng), basis, basis.shape)


def _of_matrix(matrix: Any) -> LinearOperator:
    return LinearOperator(matrix.shape, matrix.dot, matrix.T.dot, dtype=float)


def _k_space(shape: Shape, kept: Array) -> LinearOperator:
    def forward(image: Array) -> Array:
        return fft.fft2(image.reshape(shape), norm="ortho").take(kept)

    def adjoint(y: Array) -> Array:
        return fft.ifft2(_scatter(y, kept, shape, complex), norm="ortho", overwrite_x=True)

    return LinearOperator((len(kept), shape[0] * shape[1]), forward, adjoint, dtype=complex)


def _scatter(samples: Array, kept: Array, shape: Shape, dtype: type) -> Array:
    spectrum: Array = np.zeros(shape, dtype)
    spectrum.reshape(-1)[kept] = samples.reshape(-1)
    return spectrum
