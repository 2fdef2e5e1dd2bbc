"""ADMM between the measurements and the patch denoiser, as the denoiser's variance falls."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage

from l12bench.algorithms.pictures.patches import SIDE, PatchDenoiser
from l12bench.algorithms.pictures.pixels import PixelProblem
from l12bench.algorithms.pictures.rounds import Estimate, Splitting, least_variance
from l12bench.algorithms.pictures.texture import noise_beyond_texture
from l12bench.common.progress import expect_iterations
from l12bench.linalg import Array

# All were chosen on the tuning pictures, over every kind of sensing.
# Large patches find the structure while much is missing, and small ones then fit the detail. The
# large ones would also invent fine stripes, so they take their covariance from a blurred copy.
_STAGES = ((8, 0.5), (6, 0.42), (SIDE, 0.0))  # a patch's side, and the blur's width, in pixels
_COLOUR_BLUR = 1.8  # times that width: differences of colour are smoother than the luminance
PATCH_ROUNDS = 30
_SCHEDULE = np.geomspace(30, 0.3, PATCH_ROUNDS)  # the variance, over the fast rounds' squared error
_ROUNDS_A_SEARCH, _RELAXATION = 2, 1.8
_NOISE_WEIGHT, _NOISE_POWER = 1.3, 0.8
_SMALL_CG_STEP = 0.03  # rougher data steps drift in the directions that Φ measures weakly
_NOISE_STEPS = 50  # of `noise_beyond_texture`: more resolve only noise that hardly matters
_UNDERSTATED = 1.35  # by about this factor it understates the variance of strong noise

# A drawing or clean type can be recovered almost exactly. Its flat areas go on getting flatter as
# the variance falls, where a photograph's roughness settles. So such a picture gets more rounds.
_SPELL, _MOST_SPELLS, _FALL = 6, 10, 0.8  # rounds at a time, and the variance's fall in each
_FIRST_SMOOTHING, _LATER_SMOOTHING = 0.955, 0.98  # the most roughness that a spell may leave


def patch_rounds(pixels: PixelProblem, first: Estimate, error: float) -> Iterator[Estimate]:
    """Improve an estimate that has this mean squared error. The last one is fitted to the data."""
    expect_iterations(PATCH_ROUNDS + 1)
    rounds, least = _Rounds(pixels, first), least_variance(first.image)
    *early, last = np.split(_SCHEDULE * max(error, least), len(_STAGES))
    for stage, variances in enumerate(early):
        rounds.use(*_STAGES[stage])
        yield from rounds.run(variances)
        if stage == 0 and first.most_noise:  # the picture now shows where its texture is
            likeliest = noise_beyond_texture(pixels, rounds.image, _NOISE_STEPS)
            rounds.noise = min(first.most_noise, _UNDERSTATED * likeliest)

    rounds.use(*_STAGES[-1])
    yield from rounds.run(last[:-_SPELL])
    variances, smoothing, before = last[-_SPELL:], _FIRST_SMOOTHING, _roughness(rounds.fitted())
    for _ in range(_MOST_SPELLS):
        expect_iterations(_SPELL + 1)
        yield from rounds.run(variances)
        after = _roughness(image := rounds.fitted())
        is_at_noise = variances[-1] < max(rounds.noise / pixels.spectrum.gain, least)
        if is_at_noise or after >= smoothing * before:
            break
        variances = variances[-1] * _FALL ** np.arange(1, _SPELL + 1)
        smoothing, before = _LATER_SMOOTHING, after
    yield Estimate(image, rounds.noise)


class _Rounds:
    """One splitting, whose denoiser and σ² may change between rounds."""

    def __init__(self, pixels: PixelProblem, first: Estimate) -> None:
        self._pixels, self.noise = pixels, first.noise
        self._splitting = Splitting(pixels, first.image, _RELAXATION, _SMALL_CG_STEP)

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
            yield Estimate(self.image, self.noise)

    def fitted(self) -> Array:
        """The image after one more data step."""
        return self.image + self._pixels.move(self.image, self._weight)

    def _denoise(self, variance: float, noisy: Array) -> Array:
        if not self._blur:
            return self._denoiser(noisy, variance)
        widths = np.full(len(noisy), _COLOUR_BLUR * self._blur)
        widths[: self._pixels.parts] = self._blur  # the luminance
        guide = np.array(list(map(ndimage.gaussian_filter, noisy, widths)))
        return self._denoiser(noisy, variance, guide)

    def _data_weight(self, ratio: float) -> float:
        """About σ²/t, and more where that is small: deblurring would magnify the faint noise."""
        gain, least = self._pixels.spectrum.gain, self._pixels.least_weight
        return max(_NOISE_WEIGHT * ratio, gain * (ratio / gain) ** _NOISE_POWER, least)


def _roughness(planes: Array) -> float:
    """The sum of the square roots of the steps between pixels: small ones count, unlike in TV."""
    return float(sum(np.sqrt(np.abs(np.diff(planes, axis=axis))).sum() for axis in (1, 2)))
