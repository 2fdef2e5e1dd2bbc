"""Tell noise from texture, for any Φ, by the evidence under a Gaussian model of photographs."""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import fft, ndimage
from scipy.sparse.linalg import LinearOperator, cg

from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.algorithms.pictures.spectrum import radau_rules
from l12bench.linalg import Array, inner, norm

# The power of a photograph falls as about this power of the frequency, or faster. A model that
# errs on the rough side understates faint noise, which costs less than smoothing texture away.
_SLOPE = 2.4
_OUTLINE = 3.0  # pixels: shapes coarser than this blur are taken from the pilot, and not modelled
_KNEE = 0.06  # cycles a pixel: about where that blur ends, and the model's power starts to fall
_SURROUNDINGS = 1.0  # pixels: the blur of the squared gradient
_LEAST_ACTIVITY = 0.003  # of the mean: no area is known to be perfectly flat
_STEPS, _MOST_LOOKS, _SETTLED = 20, 8, 0.85  # Lanczos steps between looks; σ² over the last look's
_COLOUR, _COLOUR_SLOPE = 0.6, 3.5  # differences of colour are weaker and smoother than luminance
_FINEST = 0.2  # of the model's mean power: about what it has at the frequencies left in a misfit
_GRAIN_TOLERANCE = 1e-2
# Of what a flat picture leaves unexplained. Clean photographs seem to have under 1% of noise, and
# star fields 2% or more. Under the second share, the model often takes real noise for grain.
_GRAINY, _SURELY_GRAINY = 0.017, 0.05
_EXACT = 1e-5  # of the model's largest power: a noise that stands in for none
_RATIOS = np.geomspace(1e-9, 10, 400)  # of the noise's variance to the largest signal's

Product = Callable[[Array], Array]


def noise_beyond_texture(
    pixels: PixelProblem, pilot: Array, low_enough: float = 0.0, model: Product | None = None
) -> float:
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
    model : callable, optional
        The product with another C.
    """
    misfit = pixels.misfit(_blurred(pilot, _OUTLINE))
    measured = np.repeat((pixels.b != 0) | (pixels.response != 0), misfit.itemsize // 8)
    if not (length := norm(misfit)):
        return 0.0
    signs = measured * pixels.generator(5).choice([-1.0, 1.0], len(measured))
    covariance = partial(_measured, pixels, model or texture_covariance(pilot))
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


def texture_covariance(pilot: Array) -> Product:
    """The product with C, up to a factor: a power law, scaled by the pilot's local gradients."""
    down, across = (ndimage.correlate1d(pilot, [-1.0, 0, 1], axis) for axis in (1, 2))
    activity = _blurred(down**2 + across**2, _SURROUNDINGS)
    spread = np.sqrt(activity / (activity.mean() or 1.0) + _LEAST_ACTIVITY)
    return _power_law(pilot.shape, _SLOPE, spread)


def towards_the_linear_estimate(pixels: PixelProblem, image: Array, noise: float) -> Array:
    """Half way to a Wiener filter's picture, where a mosaic seems to hold much `noise`.

    A field of faint stars looks like noise. A denoiser takes its grain away, and makes up the
    colours that were not measured from neighbours that say nothing of them. The data cannot tell
    that case from a smooth picture under real noise, and the mean of the two pictures suits both.
    """
    share = noise / (mean_square(pixels.misfit(pixels.flat_fit).view(float)) or math.inf)
    if not (share > _GRAINY and pixels.spectrum.is_flat):
        return image
    is_luminance = (np.arange(len(image)) < pixels.parts)[:, None, None]
    slopes = np.where(is_luminance, _SLOPE, _COLOUR_SLOPE)
    model = _power_law(image.shape, slopes, np.where(is_luminance, 1, _COLOUR))
    covariance, probe = partial(_measured, pixels, model), pixels.white_noise(9).view(float)

    def filtered(y: Array, shift: float) -> Array:
        system = LinearOperator((len(y),) * 2, lambda v: covariance(v) + shift * v, dtype=float)
        solved = cg(system, y, rtol=_GRAIN_TOLERANCE, maxiter=_MOST_LOOKS * _STEPS)[0]
        return model(pixels.adjoint(solved.view(pixels.b.dtype)))

    linear = pixels.flat_fit + filtered(pixels.forward(image - pixels.flat_fit).view(float), _EXACT)
    mean, misfit = (image + linear) / 2, pixels.misfit(image).view(float)
    noise = noise_beyond_texture(pixels, image, model=model)
    if (grain := mean_square(misfit) - noise) <= 0:
        return mean
    power = _FINEST * inner(probe, covariance(probe)) / (norm(probe) ** 2 or 1.0)
    trust = 1.0 if share > _SURELY_GRAINY else 0.5
    return mean + trust * filtered(misfit, max(noise / grain, _RATIOS[0]) * power)


def _power_law(shape: tuple[int, ...], slope: Any, spread: Array) -> Product:
    frequencies = np.hypot.outer(*(np.arange(side) / (2 * side) for side in shape[1:]))
    power = (1 + (frequencies / _KNEE) ** 2) ** (-slope / 2)

    def product(u: Array) -> Array:
        spectrum = power * fft.dctn(spread * u, axes=(1, 2), overwrite_x=True)
        return spread * fft.idctn(spectrum, axes=(1, 2), overwrite_x=True)

    return product


def _measured(pixels: PixelProblem, covariance: Product, y: Array) -> Array:
    """ΦCΦᵀy, on the real numbers of a vector like b."""
    return pixels.forward(covariance(pixels.adjoint(y.view(pixels.b.dtype)))).view(float)


def _blurred(planes: Array, width: float) -> Array:
    return ndimage.gaussian_filter(planes, width, axes=(1, 2))
