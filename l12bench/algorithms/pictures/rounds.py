"""Three ways to alternate between the measurements and a denoiser."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from l12bench.algorithms.pictures.haar import shrink_haar
from l12bench.algorithms.pictures.noise import NoiseGauge, white_variance
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square
from l12bench.linalg import Array, norm

ROUNDS = 30

_FIRST_WEIGHT = 1e-2  # over the mean eigenvalue: the first fit knows nothing of the noise
_SMALLEST_SIDE = 8  # below it, chance decides whether a leak looks like white noise
_WHITE_CORRELATION, _GAUSSIAN_KURTOSIS = 0.15, 4.0  # white Gaussian noise has 0 and 3

_NUDGE = 0.1  # of the noise's standard deviation, to measure the denoiser's slope
_STEEPEST = 0.95  # at a slope of 1 the denoiser would add nothing to divide by
_LEAST_ERROR_SHARE = 0.05  # of the misfit: noise alone never explains it all
_SETTLED = 0.99  # turbo rounds end once the variance falls by less

# Chosen on the tuning photographs, over k-space, masks and blur; none is delicate.
_FALL, _RISE, _MOMENTUM = 0.7, 1.2, 0.75
_NOISE_WEIGHT = 0.5  # the weight of the data step, in σ²/t
_LAST_VARIANCE, _GAUGE_VARIANCE = 0.8, 3.0  # in σ² at the pixels
_RELAXATION = 1.5


class Estimate(NamedTuple):
    """An image, with what the round that gave it could tell."""

    image: Array
    noise: float = 0.0  # σ² of each real number of b
    error: float | None = None  # the mean squared error of a pixel


def fast_rounds(pixels: PixelProblem, rounds: int = ROUNDS) -> Iterator[Estimate]:
    """A linear fit, then at most `rounds` with the Haar denoiser, in the scheme that suits Φ."""
    flat = pixels.flat_fit()
    mean_eigenvalue = norm(pixels.forward(pixels.random_signs(0))) ** 2 / flat.size
    fit = flat + pixels.move(flat, _FIRST_WEIGHT * mean_eigenvalue)
    yield Estimate(fit)
    if is_incoherent(pixels):
        yield from turbo(pixels, flat, rounds)
    else:
        yield from plug_and_play(pixels, fit, rounds)


def least_variance(image: Array) -> float:
    """The weakest noise that a denoiser in single precision can tell from this image."""
    return 1e-12 * float(image.var(axis=(1, 2)).mean()) + 1e-24 * mean_square(image) + 1e-200


def is_incoherent(pixels: PixelProblem) -> bool:
    """Whether ΦᵀΦ leaks a small smooth shape into white Gaussian noise, as turbo rounds assume.

    A mask keeps the leak in place, and blur or samples of k-space keep it smooth.
    """
    height, width = pixels.shape[1:]
    if min(height, width) < _SMALLEST_SIDE:
        return False
    shape, tall, wide = np.zeros(pixels.shape), height // 4, width // 8
    shape[0, tall : 2 * tall, wide : 2 * wide], shape[0, tall : 2 * tall, 2 * wide : 3 * wide] = (
        1,
        -1,
    )
    leak = pixels.normal(shape)
    leak -= shape * np.sum(leak * shape) / np.sum(shape * shape) + leak.mean()
    if not leak.any():
        return False
    leak /= math.sqrt(mean_square(leak))
    chance = 3 / math.sqrt(leak.size)
    neighbours = np.mean(leak[:, 1:] * leak[:, :-1]), np.mean(leak[..., 1:] * leak[..., :-1])
    is_white = max(map(abs, neighbours)) < _WHITE_CORRELATION + chance
    return bool(is_white and mean_square(leak * leak) < _GAUSSIAN_KURTOSIS + 5 * chance)


def turbo(pixels: PixelProblem, prior: Array, rounds: int) -> Iterator[Estimate]:
    """Turbo compressed sensing: each side passes on only what the other did not tell it."""
    (values, weights), probe = pixels.spectrum, pixels.random_signs(1)
    weight, move, previous = _FIRST_WEIGHT * pixels.spectrum.mean, None, math.inf
    for _ in range(rounds):
        move = pixels.move(prior, weight, move)
        gains = values / (values + weight)
        share, energy = float(weights @ gains), mean_square(move)
        noisy = prior + move / share
        # With v the prior's error, energy = passed·v + amplified·σ², and the noise in `noisy` has
        # variance energy/share² − v. Measuring that variance separates v from σ².
        passed, amplified = weights @ gains**2, weights @ (gains / (values + weight))
        most = float(energy / passed)
        v = min(max(energy / share**2 - white_variance(noisy), _LEAST_ERROR_SHARE * most), most)
        noise = float((most - v) * passed / amplified)
        variance = max(energy / share**2 - v, least_variance(noisy))

        image, nudge = shrink_haar(noisy, variance), _NUDGE * math.sqrt(variance)
        response = shrink_haar(noisy + nudge * probe, variance) - image
        slope = min(float(np.mean(probe * response)) / nudge, _STEEPEST)
        prior = (image - slope * noisy) / (1 - slope)
        weight = max(noise / v if v else 0.0, pixels.least_weight)
        yield Estimate(image, noise, v * float(weights @ (weight / (values + weight))))
        if variance > _SETTLED * previous:
            return
        previous = variance


def plug_and_play(pixels: PixelProblem, image: Array, rounds: int) -> Iterator[Estimate]:
    """Denoise, then fit the data, with momentum and a variance that falls to the noise's."""
    gauge, gain = NoiseGauge(pixels), pixels.spectrum.gain
    # The finest detail, had every direction been measured: it bounds what the fit is missing.
    detail = sum(norm(np.diff(image, axis=axis)) ** 2 for axis in (1, 2)) / (2 * image.size)
    least = least_variance(image)
    variance = max(detail * gain / pixels.spectrum.mean, least)
    previous, move, noise = image, None, 0.0
    for _ in range(rounds):
        denoised = shrink_haar(image + _MOMENTUM * (image - previous), variance)
        if gauge.exact is not None:
            noise = gauge.exact
        else:  # an estimate that had begun to fit the noise would find ever less of it
            safe = _GAUGE_VARIANCE * noise / gain
            noise = gauge(denoised if variance >= safe else shrink_haar(image, safe))
        move = pixels.move(
            denoised, max(_NOISE_WEIGHT * noise / variance, pixels.least_weight), move
        )
        previous, image = image, denoised + move
        yield Estimate(image, noise)
        floor = min(_LAST_VARIANCE * noise / gain, _RISE * variance)
        variance = max(_FALL * variance, floor, least)


class Splitting:
    """Over-relaxed ADMM between the data and a denoiser, from this image."""

    def __init__(self, pixels: PixelProblem, image: Array) -> None:
        self._pixels, self.image, self._dual = pixels, image, np.zeros(pixels.shape)
        self._move: Array | None = None

    def step(self, weight: float, denoise: Callable[[Array], Array]) -> Array:
        """One round, with the penalty `weight` on the distance between the two sides."""
        self._move = self._pixels.move(self.image - self._dual, weight, self._move)
        noisy = self.image + self._dual + _RELAXATION * (self._move - self._dual)
        self.image = denoise(noisy)
        self._dual = noisy - self.image
        return self.image
