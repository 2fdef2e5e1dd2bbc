"""What channels that Φ measures alike can tell of each other.

Such a Φ leaves most of the error in the luminance, which has most of the detail. The differences
of colour are recovered far better, and within a few pixels they follow the luminance, since an
edge blends two colours (Levin, Lischinski and Weiss, IEEE Trans. PAMI 30(2), 2008). So they are
further measurements of it, if the denoiser knows how much more to trust them.
"""

import numpy as np
from scipy import ndimage

from l12bench.algorithms.pictures.pixels import PixelProblem, mix_channels
from l12bench.algorithms.pictures.rounds import Estimate
from l12bench.linalg import Array, norm

_ALIKE = 1e-4  # relative, and well above the rounding of an operator in single precision
# Chosen on the tuning photographs. Errors differ less between colours than their detail does.
_DETAIL_POWER, _NOISE_SHARE = 0.5, 0.3
_LEAST_DETAIL = 1e-4  # of the strongest colour's: equal channels leave the others none
_WINDOW = 3  # pixels a side: wider ones more often hold a third colour


def measures_channels_alike(pixels: PixelProblem) -> bool:
    """Whether there are several channels, and ΦᵀΦ is the same on each and keeps them apart."""
    if pixels.channels == 1:
        return False
    mixing = pixels.generator(6).standard_normal((pixels.channels, pixels.channels))
    probe = pixels.random_signs(6)
    after = mix_channels(mixing, pixels.normal(probe))
    return norm(pixels.normal(mix_channels(mixing, probe)) - after) <= _ALIKE * norm(after)


def error_axes(pixels: PixelProblem, estimate: Estimate, error: float) -> tuple[Array, float]:
    """The colours along which the errors of an estimate are about unrelated.

    Parameters
    ----------
    error : float
        The estimate's mean squared error.

    Returns
    -------
    axes : array
        A column for each, longer where the error is larger. The first is longest, with length 1.
    growth : float
        The mean squared error in units of these axes, over `error`.
    """
    count = pixels.channels
    steps = np.hstack([np.diff(estimate.image, axis=axis).reshape(count, -1) for axis in (1, 2)])
    details, axes = np.linalg.eigh(np.einsum("ik,jk", steps, steps))
    noise = _NOISE_SHARE * estimate.noise / pixels.spectrum.gain
    errors = count * error * details / (details.sum() or 1.0) + noise
    shares = np.maximum(errors / errors[-1], _LEAST_DETAIL) if errors[-1] else np.ones(count)
    squares = shares**_DETAIL_POWER
    return (axes * np.sqrt(squares))[:, ::-1], float(np.sum(shares / squares) / shares.sum())


def shrink_to_colour_lines(planes: Array, variance: float) -> Array:
    """In each small window, remove the directions of colour that vary less than this.

    The filter is the patch denoiser's, on the covariance between the planes.
    """
    unit = np.sqrt(variance)
    colours = np.moveaxis(planes - planes.mean(axis=(1, 2), keepdims=True), 0, -1)[..., None] / unit
    means = _window_mean(colours)
    covariances = _window_mean(colours * colours.mT) - means * means.mT
    share = np.linalg.inv(covariances + np.eye(len(planes)))
    share = share @ share @ (3 * np.eye(len(planes)) - 2 * share)
    removed = _window_mean(share) @ colours - _window_mean(share @ means)
    return planes - unit * np.moveaxis(removed[..., 0], -1, 0)


def _window_mean(values: Array) -> Array:
    return ndimage.uniform_filter(values, _WINDOW, axes=(0, 1))
