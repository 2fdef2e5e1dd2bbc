"""ADMM between the measurements and the patch denoiser, as the denoiser's variance falls."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage

from l12bench.algorithms.pictures.colour import (
    error_axes,
    measures_channels_alike,
    shrink_to_colour_lines,
)
from l12bench.algorithms.pictures.patches import SIDE, PatchDenoiser
from l12bench.algorithms.pictures.pixels import PixelProblem, mean_square, mix_channels, variance_of
from l12bench.algorithms.pictures.rounds import Estimate, Splitting, least_variance
from l12bench.algorithms.pictures.texture import noise_beyond_texture
from l12bench.common.progress import expect_iterations
from l12bench.linalg import Array

# All were chosen on the tuning pictures, over every kind of sensing.
# Large patches find the structure while much is missing, and small ones then fit the detail. The
# large ones would also invent fine stripes, so they take their covariance from a blurred copy.
_STAGES = ((8, 0.5), (6, 0.42), (SIDE, 0.0))  # a patch's side, and the blur's width, in pixels
_COLOUR_BLUR = 1.8  # times that width: differences of colour are smoother than the luminance
_ERROR_ON_AXES = 0.7  # colours that inform each other leave less error than the fast rounds did
_LINES, _LINES_NOISE = 0.07, 3.0  # the colour lines' share of the variance, and its fall with σ²
PATCH_ROUNDS = 30
_SCHEDULE = np.geomspace(30, 0.3, PATCH_ROUNDS)  # the variance, over the fast rounds' squared error
_ROUNDS_A_SEARCH, _RELAXATION = 2, 1.8
_NOISE_WEIGHT, _NOISE_POWER = 1.15, 0.88
_SMALL_CG_STEP = 0.03  # rougher data steps drift in the directions that Φ measures weakly
_NEGLIGIBLE = 0.02  # of the squared error: fainter noise changes nothing
# The likeliest σ² is too high where it is a small part of the error, being partly texture, and
# too low where it is most of it. These are σ² over the squared error, and the factor at each.
_NOISE_SHARES, _CORRECTIONS = (0.15, 0.45), (0.65, 1.35)

# A drawing or clean type can be recovered almost exactly. Its flat areas go on getting flatter as
# the variance falls, where a photograph's roughness settles. So such a picture gets more rounds.
_SPELL, _MOST_SPELLS, _FALL = 6, 10, 0.8  # rounds at a time, and the variance's fall in each
_FIRST_SMOOTHING, _LATER_SMOOTHING = 0.955, 0.98  # the most roughness that a spell may leave

# Where the patches changed the picture by this much of its variance, their structure may be
# invented, as on gravel from few measurements. A blurred mean of the rounds is then nearer.
_INVENTED, _CAUTION = (0.35, 0.55), (0.0, 0.7)  # that change, and the mean's share at each
_CAUTIOUS_BLUR = 0.22  # of the distance between measurements, were they pixels


def patch_rounds(pixels: PixelProblem, first: Estimate, error: float) -> Iterator[Estimate]:
    """Improve an estimate that has this mean squared error. The last one is fitted to the data."""
    if not measures_channels_alike(pixels):
        yield from _descend(pixels, first, error, on_axes=False)
        return
    # Along these axes the error is about white, as the denoiser takes it to be.
    axes, growth = error_axes(pixels, first, error)
    start = first._replace(image=mix_channels(np.linalg.inv(axes), first.image))
    error *= _ERROR_ON_AXES * growth
    for estimate in _descend(pixels.along(axes), start, error, on_axes=True):
        yield estimate._replace(image=mix_channels(axes, estimate.image))


def _descend(
    pixels: PixelProblem, first: Estimate, error: float, on_axes: bool
) -> Iterator[Estimate]:
    expect_iterations(PATCH_ROUNDS + 1)
    rounds, least = _Rounds(pixels, first, on_axes), least_variance(first.image)
    error, noise = max(error, least), first.noise
    *early, last = np.split(_SCHEDULE * error, len(_STAGES))
    for stage, variances in enumerate(early):
        rounds.use(*_STAGES[stage])
        yield from rounds.run(variances)
        if stage == 0 and first.most_noise:  # the picture now shows where its texture is
            noise, rounds.noise = _noise_again(pixels, rounds.image, first.most_noise, error)

    rounds.use(*_STAGES[-1])
    yield from rounds.run(last[:-_SPELL])
    variances, smoothing, before = (
        last[-_SPELL:],
        _FIRST_SMOOTHING,
        _roughness(rounds.fitted(rounds.image)),
    )
    for _ in range(_MOST_SPELLS):
        expect_iterations(_SPELL + 1)
        yield from rounds.run(variances)
        after = _roughness(image := rounds.fitted(rounds.image))
        is_at_noise = variances[-1] < max(rounds.noise / pixels.spectrum.gain, least)
        if is_at_noise or after >= smoothing * before:
            break
        variances = variances[-1] * _FALL ** np.arange(1, _SPELL + 1)
        smoothing, before = _LATER_SMOOTHING, after

    beyond_noise = mean_square(image - first.image) - rounds.noise / pixels.spectrum.gain
    change = beyond_noise / (variance_of(image) + least)
    if share := np.interp(change, _INVENTED, _CAUTION):
        width = _CAUTIOUS_BLUR * math.sqrt(image.size / len(pixels.b))
        cautious = rounds.fitted(ndimage.gaussian_filter(rounds.mean, width, axes=(1, 2)))
        image = image + share * (cautious - image)
    yield Estimate(image, noise)


def _noise_again(
    pixels: PixelProblem, pilot: Array, most: float, error: float
) -> tuple[float, float]:
    """The σ² to report, and the one to work with. Neither is above `most`."""
    measured_error = pixels.spectrum.gain * error
    likeliest = noise_beyond_texture(pixels, pilot, _NEGLIGIBLE * measured_error)
    correction = float(np.interp(likeliest / measured_error, _NOISE_SHARES, _CORRECTIONS))
    return min(max(correction, 1) * likeliest, most), min(correction * likeliest, most)


class _Rounds:
    """One splitting, whose denoiser and σ² may change between rounds."""

    def __init__(self, pixels: PixelProblem, first: Estimate, on_axes: bool) -> None:
        self._pixels, self.noise, self._on_axes = pixels, first.noise, on_axes
        self._splitting = Splitting(pixels, first.image, _RELAXATION, _SMALL_CG_STEP)
        self.mean, self._count = np.zeros(pixels.shape), 0  # of the rounds so far

    @property
    def image(self) -> Array:
        return self._splitting.image

    def use(self, side: int, blur: float) -> None:
        """Patches of this side from now on, which overlap by one pixel."""
        self._denoiser, self._blur = PatchDenoiser(side, side - 1), blur

    def run(self, variances: Array) -> Iterator[Estimate]:
        for k, variance in enumerate(variances):
            if k % _ROUNDS_A_SEARCH == 0:
                self._denoiser.search(self.image)
            self._weight = self._data_weight(self.noise / variance)
            self._splitting.step(self._weight, partial(self._denoise, variance))
            self._count += 1
            self.mean += (self.image - self.mean) / self._count
            yield Estimate(self.image, self.noise)

    def fitted(self, image: Array) -> Array:
        """After a data step like the latest round's."""
        return image + self._pixels.move(image, self._weight)

    def _denoise(self, variance: float, noisy: Array) -> Array:
        image = self._denoiser(noisy, variance, self._guide(noisy) if self._blur else None)
        if not self._on_axes:
            return image
        noise = _LINES_NOISE * self.noise / self._pixels.spectrum.gain
        return shrink_to_colour_lines(image, _LINES * variance / (1 + noise / variance))

    def _guide(self, noisy: Array) -> Array:
        widths = np.full(len(noisy), self._blur)
        if not self._on_axes:
            widths[self._pixels.parts :] *= _COLOUR_BLUR  # all but the luminance
        return np.array(list(map(ndimage.gaussian_filter, noisy, widths)))

    def _data_weight(self, ratio: float) -> float:
        """About σ²/t, and more where that is small: deblurring would magnify the faint noise."""
        gain, least = self._pixels.spectrum.gain, self._pixels.least_weight
        return max(_NOISE_WEIGHT * ratio, gain * (ratio / gain) ** _NOISE_POWER, least)


def _roughness(planes: Array) -> float:
    """The sum of the square roots of the steps between pixels: small ones count, unlike in TV."""
    return float(sum(np.sqrt(np.abs(np.diff(planes, axis=axis))).sum() for axis in (1, 2)))
