"""Tell noise from texture, for any Φ, by the evidence under a Gaussian model of photographs."""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np
from scipy import fft, ndimage

from l12bench.algorithms.pictures.pixels import PixelProblem
from l12bench.algorithms.pictures.spectrum import radau_rules
from l12bench.linalg import Array, norm

# The power of a photograph falls as about this power of the frequency, or faster. A model that
# errs on the rough side understates faint noise, which costs less than smoothing texture away.
_SLOPE = 2.4
_OUTLINE = 3.0  # pixels: shapes coarser than this blur are taken from the pilot, and not modelled
_KNEE = 0.06  # cycles a pixel: about where that blur ends, and the model's power starts to fall
_SURROUNDINGS = 1.0  # pixels: the blur of the squared gradient
_LEAST_ACTIVITY = 0.003  # of the mean: no area is known to be perfectly flat
_STEPS, _MOST_LOOKS, _SETTLED = 20, 8, 0.85  # Lanczos steps between looks; σ² over the last look's
_RATIOS = np.geomspace(1e-9, 10, 400)  # of the noise's variance to the largest signal's


def noise_beyond_texture(pixels: PixelProblem, pilot: Array, low_enough: float = 0.0) -> float:
    """The σ² of each real number of b that the data make likeliest, beside texture.

    Texture is strong where the pilot has gradients, and weak at high frequencies. Noise is alike
    everywhere. With C that model of texture, z = b − Φ(blurred pilot) has the covariance
    a(ΦCΦᵀ + sI). For the best a, its negative log likelihood is a multiple of::

        log zᵀ(ΦCΦᵀ + sI)⁻¹z + log det(ΦCΦᵀ + sI) / m

    One run of Lanczos from z gives the first term for all s, and one from random signs the
    second. What they leave unresolved counts as noise, so the figure falls as they go on.

    Parameters
    ----------
    pilot : array
        An estimate of the image, without much noise.
    low_enough : float
        They stop at a σ² below this, or once it has settled.
    """
    misfit = pixels.misfit(_blurred(pilot, _OUTLINE))
    measured = np.repeat((pixels.b != 0) | (pixels.response != 0), misfit.itemsize // 8)
    if not (length := norm(misfit)):
        return 0.0
    signs = measured * pixels.generator(5).choice([-1.0, 1.0], len(measured))
    covariance = partial(_measured, pixels, texture_covariance(pilot))
    runs = (radau_rules(covariance, start, _STEPS) for start in (misfit.view(float), signs))
    previous = math.inf
    for data, anything in islice(zip(*runs, strict=True), _MOST_LOOKS):
        shifts = (anything.values.max() or 1.0) * _RATIOS[:, None]
        scales = (1 / (data.values + shifts)) @ data.weights
        best = np.argmin(np.log(scales) + np.log(anything.values + shifts) @ anything.weights)
        noise = float(shifts[best, 0] * scales[best] * length**2 / measured.sum())
        if noise < low_enough or noise > _SETTLED * previous:
            break
        previous = noise
    return noise


def texture_covariance(pilot: Array) -> Callable[[Array], Array]:
    """The product with C, up to a factor: a power law, scaled by the pilot's local gradients."""
    down, across = (ndimage.correlate1d(pilot, [-1.0, 0, 1], axis) for axis in (1, 2))
    activity = _blurred(down**2 + across**2, _SURROUNDINGS)
    spread = np.sqrt(activity / (activity.mean() or 1.0) + _LEAST_ACTIVITY)
    frequencies = np.hypot.outer(*(np.arange(side) / (2 * side) for side in pilot.shape[1:]))
    power = (1 + (frequencies / _KNEE) ** 2) ** (-_SLOPE / 2)

    def product(u: Array) -> Array:
        spectrum = power * fft.dctn(spread * u, axes=(1, 2), overwrite_x=True)
        return spread * fft.idctn(spectrum, axes=(1, 2), overwrite_x=True)

    return product


def _measured(pixels: PixelProblem, covariance: Callable[[Array], Array], y: Array) -> Array:
    """ΦCΦᵀy, on the real numbers of a vector like b."""
    return pixels.forward(covariance(pixels.adjoint(y.view(pixels.b.dtype)))).view(float)


def _blurred(planes: Array, width: float) -> Array:
    return ndimage.gaussian_filter(planes, width, axes=(1, 2))
